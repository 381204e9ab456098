import { type Fields, isFields } from '../contract/fields.js';
import type { JsonFormat } from './json-formats.js';
import { asName, asText, type Read, Source } from './source.js';

/** `OSError: no space`, `TypeError [ERR_X]: gone` or `Exception in thread "main" java.io.IOException`. */
const HEADING = /^(?:Exception in thread "[^"]*" |Uncaught )?([A-Za-z_][\w$.]*)(?: \[\w+\])?(?:: (.*)|:?)$/;
const PYTHON_FRAME = /^[ |>]*File "[^"\n]*", line \d+/m;
/** Node may put the place, its source line and this above the heading. */
export const CARET = /^\s*\^+$/;
/** A frame of Node, Java, Python or Go. */
const FRAME = /\n[ \t]+at |File "[^"\n]*", line \d+|\n\t.*\.go:\d+/;

/** The line that names the exception: Python's is the first at the margin after the last frame. */
function headingOf(stack: string): string {
  const lines = stack.split('\n').map((line) => line.trimEnd());
  if (CARET.test(lines[2] ?? '') && !PYTHON_FRAME.test(stack)) return lines.slice(3).find(Boolean) ?? '';
  if (!PYTHON_FRAME.test(stack)) return /\n\t.*\.go:\d+/.test(stack) ? '' : (lines[0] ?? '');
  // In an exception group, the group's own line is the first that is not a frame.
  if (lines[0]?.includes('Exception Group')) return lines.find((line) => /^ {2}\| \S/.test(line))?.slice(4) ?? '';
  const lastFrame = lines.findLastIndex((line) => PYTHON_FRAME.test(line));
  return lines.slice(lastFrame + 1).find((line) => /^\S/.test(line)) ?? '';
}

/** An error in §4.7's attributes. What its fields leave out is read from its stack trace. */
export function exceptionAttributes(given: Fields): Fields {
  const error = new Source(given);
  const stack = error.take(['stack', 'stack_trace', 'stacktrace'], asText);
  const [, typeInStack, messageInStack] = (stack && HEADING.exec(headingOf(stack))) || [];
  const type = error.take(['type', 'name', 'className', 'class'], asName) ?? typeInStack;
  const attributes = {
    'error.type': error.take(['code'], asName) ?? type,
    'exception.type': type,
    'exception.message': error.take(['message'], asText) ?? messageInStack,
    'exception.stacktrace': stack,
  };
  const fields = error.rest();
  return Object.keys(fields).length > 0 ? { ...attributes, 'exception.fields': fields } : attributes;
}

const asError: Read<Fields> = (value) =>
  isFields(value) && (asName(value.stack) ?? asName(value.message) ?? asName(value.stack_trace)) ? value : undefined;
const asStack: Read<Fields> = (stack) => (typeof stack === 'string' && FRAME.test(stack) ? { stack } : undefined);

/** Takes a record's error, as §4.7's attributes. */
export function takeException(source: Source, { errors, stacks }: Partial<JsonFormat>): Fields | undefined {
  const error = source.take(errors, asError) ?? source.take(stacks, asStack);
  return error && exceptionAttributes(error);
}
