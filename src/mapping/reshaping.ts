// Each function brings one logger's nested record into the flat shape that most loggers write.
import { type Fields, fieldsIn, isFields } from '../contract/fields.js';
import { valueText } from '../formatters/value-text.js';
import { withAttributes } from './draft.js';
import { isPartial, sourceTimeOf } from './times.js';
import { findZone, settle } from './zones.js';

/** The fields, with the members of some of their objects moved up as `object.member`. */
function dotted(fields: Fields, objects: readonly string[]): Fields {
  const outer = { ...fields };
  const members = objects.flatMap((name) => {
    const inner = fields[name];
    if (!isFields(inner)) return [];
    delete outer[name];
    return Object.entries(inner).map(([key, value]) => [`${name}.${key}`, value]);
  });
  return withAttributes(outer, Object.fromEntries(members));
}

/** winston's `format.logstash()`. */
export function fromLogstash({ '@message': message, '@fields': inner, ...outer }: Fields): Fields {
  return withAttributes({ message, ...outer }, fieldsIn(inner));
}

/** Rust's `tracing`. */
export function fromTracing(given: Fields): Fields {
  const { fields, ...outer } = given;
  return isFields(fields) ? withAttributes(outer, fields) : given;
}

/** The Elastic Common Schema, whose names may be nested or dotted. */
export function fromEcs(fields: Fields): Fields {
  const flat = dotted(fields, ['log', 'service', 'host', 'process', 'trace', 'span', 'error']);
  if (flat['error.message'] === undefined && flat['error.stack_trace'] === undefined) return flat;
  const { 'error.type': type, 'error.message': message, 'error.stack_trace': stack, ...rest } = flat;
  return withAttributes(rest, { exception: { type, message, stack } });
}

/** loguru's `serialize=True`. Its `text` is the record once more, and the only place that has the traceback. */
export function fromLoguru({ text, record, ...outer }: Fields): Fields {
  const { time, level, process, exception, extra, ...own } = fieldsIn(record);
  const { type, value } = fieldsIn(exception);
  const start = valueText(text).indexOf('Traceback (most recent call last):');
  const stack = start < 0 ? undefined : valueText(text).slice(start).trimEnd();
  const flat = {
    time: fieldsIn(time).repr,
    level: fieldsIn(level).name,
    levelno: fieldsIn(level).no,
    pid: fieldsIn(process).id,
    exception: exception ? { type, message: value, stack } : undefined,
  };
  return withAttributes(withAttributes({ ...outer, ...own }, flat), fieldsIn(extra));
}

/** The instant of a PHP `DateTime` as JSON, which has a local time and its zone. */
function phpInstant({ date, timezone }: Fields): string | undefined {
  const time = sourceTimeOf(date);
  if (!time || isPartial(time) || typeof timezone !== 'string') return undefined;
  const { timestamp, mark } = settle(time, findZone(timezone));
  return mark ? undefined : timestamp;
}

/** Monolog, which has a call's error in `context`. Version 1 writes its time as a `DateTime`. */
export function fromMonolog(given: Fields): Fields {
  const fields = { ...given, datetime: phpInstant(fieldsIn(given.datetime)) ?? given.datetime };
  const { exception, ...context } = fieldsIn(given.context);
  return isFields(exception) && !('exception' in given) ? { ...fields, context, exception } : fields;
}

/** A template with its marks filled in turn, up to the first object: redaction knows its keys, and not its text. */
function filled(template: string, marks: RegExp, values: unknown): string {
  const left = Array.isArray(values) ? [...values] : [];
  return template.replace(marks, (mark) =>
    left.length === 0 || typeof left[0] === 'object' ? mark : valueText(left.shift()),
  );
}

/** A Python record that has the template and its arguments, but not the message that they make. */
export function fromPython(fields: Fields): Fields {
  const { message, msg, args } = fields;
  const isTemplate = message === undefined && typeof msg === 'string' && Array.isArray(args) && args.length > 0;
  return isTemplate ? { ...fields, message: filled(msg, /%[-\d.]*[sdirf]/g, args) } : fields;
}

/** A log4js event, as the JSON layout of its manual writes it. */
export function fromLog4js({ level, data, ...outer }: Fields): Fields {
  const [first, ...others] = Array.isArray(data) ? data : [data];
  const isText = typeof first === 'string';
  return withAttributes(outer, {
    level: fieldsIn(level).levelStr,
    message: isText ? filled(first, /%[sd]/g, others) : undefined,
    data: isText && others.length === 0 ? undefined : data,
  });
}

/** A Java exception as Java prints it, from the frames that log4j or logback list. */
function javaStack(thrown: Fields): string {
  const { name, className = name, message, extendedStackTrace, stepArray = extendedStackTrace, cause } = thrown;
  const frames = (Array.isArray(stepArray) ? stepArray : []).map(fieldsIn).map((frame) => {
    const type = valueText(frame.className ?? frame.class);
    const method = valueText(frame.methodName ?? frame.method);
    const file = valueText(frame.fileName ?? frame.file);
    const line = valueText(frame.lineNumber ?? frame.line);
    return `\n\tat ${type}.${method}(${file}:${line})`;
  });
  const heading = valueText(className) + (message ? `: ${valueText(message)}` : '');
  return heading + frames.join('') + (isFields(cause) ? `\nCaused by: ${javaStack(cause)}` : '');
}

/** log4j's `JsonLayout`, and logback's `JsonEncoder`, which leaves a message's `{}` unfilled. */
export function fromJava({ thrown, throwable = thrown, ...rest }: Fields): Fields {
  const outer = { ...rest };
  const { message, arguments: values } = outer;
  if (typeof message === 'string' && values) outer.formattedMessage ??= filled(message, /\{\}/g, values);
  if (!isFields(throwable)) return withAttributes(outer, { throwable: throwable ?? undefined });
  const { name, className = name, message: text, suppressed } = throwable;
  const exception = { type: className, message: text ?? undefined, stack: javaStack(throwable) };
  return withAttributes(outer, { exception, suppressed });
}

/** `journalctl -o json`, which writes text that has control characters as a list of bytes. */
export function fromJournal(fields: Fields): Fields {
  const { MESSAGE: message } = fields;
  const isBytes = Array.isArray(message) && message.every((byte) => typeof byte === 'number');
  return isBytes ? { ...fields, MESSAGE: Buffer.from(message).toString() } : fields;
}
