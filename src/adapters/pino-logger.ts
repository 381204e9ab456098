import { EventEmitter } from 'node:events';
import { format } from 'node:util';
import { NO_MESSAGE } from '../contract/placeholders.js';
import { isOrdinary } from '../encoding/objects.js';
import { isReadableError, read, readKeys, unreadable } from '../internal/safe-read.js';
import { attempt, readCall } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { INFO, SEVERITY_RANGES, severityNumberOf, severityOfCall, TRACE } from '../library/severity.js';
import { withStacks } from '../logging/context/with-context.js';
import { checkLogger, flushSinksOf } from '../logging/handle.js';
import { logPrintf } from '../logging/printf-call.js';
import { asName } from '../mapping/source.js';
import { SILENT } from '../record/severity-mapper.js';
import { serializedError } from './errors.js';
import { type LevelTable, levelAttribute, pinoSeverity } from './levels.js';
import type { PinoChildOptions, PinoLogger } from './pino-types.js';
import { parseRedact, type RedactPath, withPathsHidden } from './redact-paths.js';

/** Named values, as a call or a child gives them. */
export type Fields = Record<string, unknown>;

function levelsWith(custom: LevelTable): PinoLogger['levels'] {
  const values = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60, ...custom };
  return { values, labels: Object.fromEntries(Object.entries(values).map(([name, rank]) => [rank, name])) };
}

const USUAL_LEVELS = /* @__PURE__ */ levelsWith({});
const NO_SERIALIZERS: ReadonlyMap<string, (value: never) => unknown> = new Map();

/** For `customProps`, pino-http reads two of `pino.symbols`, which only their descriptions tell without loading pino. */
const PINO_SYMBOLS: ProxyHandler<PinoShape> = {
  get(target, key, receiver) {
    const name = typeof key === 'symbol' ? key.description : undefined;
    // They say that the bindings do not have the properties yet, and so pino-http adds them.
    if (name === 'pino.stringify') return () => 'customProps';
    return name === 'pino.chindings' ? '' : Reflect.get(target, key, receiver);
  },
};

/** The fields that a call's first argument stands for, if it is not the message. */
function fieldsGiven(first: unknown): object | undefined {
  if (typeof first !== 'object' || first === null || Array.isArray(first)) return undefined;
  if (isOrdinary(first)) return first;
  if (isReadableError(first)) return { err: first };
  if (read(first, 'method') && read(first, 'headers') && read(first, 'socket')) return { req: first };
  if (typeof read(first, 'setHeader') === 'function') return { res: first };
  return readKeys(first).length > 0 && !ArrayBuffer.isView(first) ? first : undefined;
}

/** A class, since servers make a child for each request, and closures would be made anew each time. */
export class PinoShape extends EventEmitter {
  readonly version = '10.0.0';
  readonly useOnlyCustomLevels = false;
  readonly useLevelLabels = false;
  levels = USUAL_LEVELS;
  customLevels: LevelTable = {};
  msgPrefix: string | undefined = undefined;
  protected bound: Fields = {};
  protected threshold = TRACE;
  private serializerMap = NO_SERIALIZERS;
  private hiddenPaths: readonly RedactPath[] = [];
  /** Whether pino-http made it, with its `customProps` option. */
  private hasCustomProps = false;

  constructor(protected readonly logger: Logger) {
    super();
    if (!('info' in this)) PinoShape.addLogMethods();
  }

  /** Called on first use: a static block would keep this class in the bundle of everyone who imports the entry. */
  private static addLogMethods(): void {
    for (const name of SEVERITY_RANGES) {
      const severity = severityOfCall(name);
      (PinoShape.prototype as object as Fields)[name] = function (this: PinoShape, ...values: unknown[]): void {
        this.call(severity, values);
      };
    }
  }

  get level(): string {
    const names = Object.entries(this.levels.values).sort(([, one], [, other]) => one - other);
    return names.find(([name]) => this.isLevelEnabled(name))?.[0] ?? 'silent';
  }

  set level(level: string) {
    const before = this.listenerCount('level-change') > 0 && [this.level, this.levelVal];
    this.threshold = this.thresholdOf(level);
    if (before) this.emit('level-change', this.level, this.levelVal, ...before, this);
  }

  get levelVal(): number {
    return this.levels.values[this.level] ?? Number.POSITIVE_INFINITY;
  }

  silent(): void {}

  isLevelEnabled(level: string): boolean {
    const severity = this.severityOf(level);
    return severity !== undefined && this.isEnabled(severity);
  }

  child(bindings: object, options?: PinoChildOptions<string>): this {
    const child = this.copy();
    if (options) child.configure(options);
    child.setBindings(bindings);
    if (child.levels !== USUAL_LEVELS) child.addCustomMethods();
    const given = child.hasCustomProps ? (new Proxy(child, PINO_SYMBOLS) as this) : child;
    this.onChild(given);
    return given;
  }

  onChild(_child: object): void {}

  bindings(): Fields {
    return { ...this.bound };
  }

  setBindings(bindings: object): void {
    this.bound = this.withFields(bindings);
  }

  flush(done?: () => void): void {
    void flushSinksOf(this.logger).then(() => done?.());
  }

  /** A logger of the same class, level, settings and bindings. */
  protected copy(): this {
    const copy = new (this.constructor as new (logger: Logger) => this)(this.logger);
    copy.bound = this.bound;
    copy.threshold = this.threshold;
    copy.levels = this.levels;
    copy.customLevels = this.customLevels;
    copy.msgPrefix = this.msgPrefix;
    copy.serializerMap = this.serializerMap;
    copy.hiddenPaths = this.hiddenPaths;
    copy.hasCustomProps = this.hasCustomProps;
    if (Object.hasOwn(this, 'onChild')) copy.onChild = this.onChild;
    return copy;
  }

  protected severityOf(level: unknown): number | undefined {
    const { values, labels } = this.levels;
    const name = typeof level === 'number' ? labels[level] : level;
    return typeof name === 'string' && Object.hasOwn(values, name)
      ? pinoSeverity(values, name)
      : severityNumberOf(name);
  }

  protected thresholdOf(level: string): number {
    const threshold = level === 'silent' ? SILENT : this.severityOf(level);
    if (threshold !== undefined) return threshold;
    throw new TypeError(`level "${level}" is unknown; use ${Object.keys(this.levels.values).join(', ')} or silent`);
  }

  /** Adds one of a call's or a child's fields, through its serializer if it has one. */
  protected addField(fields: Fields, key: string, value: unknown): void {
    const serializer = value === undefined ? undefined : this.serializerMap.get(key);
    try {
      const serialized = serializer ? serializer(value as never) : value;
      fields[key] = serializer && isReadableError(value) ? serializedError(value, serialized) : serialized;
    } catch (thrown) {
      fields[key] = unreadable(thrown);
    }
  }

  /** Logs a call's fields, and its message with the values for it. */
  protected write(severity: number, given: object | undefined, values: readonly unknown[]): void {
    if (!this.isEnabled(severity)) return;
    const fields = this.withFields(given);
    const call = this.messageOf(given, fields, values);
    withStacks(() => logPrintf(this.logger, severity, call, fields));
  }

  /** The message and its values, after the `msg` serializer and the paths. A message in the fields leaves them. */
  private messageOf(given: object | undefined, fields: Fields, values: readonly unknown[]): readonly unknown[] {
    const { msgPrefix = '', serializerMap: serializers, hiddenPaths } = this;
    let [message, ...rest] = values;
    if (typeof message === 'string') message = msgPrefix + message;
    else if (message === undefined && typeof fields.msg === 'string') {
      [message, fields.msg] = [msgPrefix + fields.msg, undefined];
      return [message, ...rest];
    } else if (message === undefined && rest.length === 0) message = this.impliedMessage(given, fields);
    const call = message === undefined ? rest : [message, ...rest];
    if (call.length === 0 || (hiddenPaths.length === 0 && !serializers.has('msg'))) return call;

    const hidden = call.map((value) => withPathsHidden(value, hiddenPaths));
    const isChanged = ({ steps }: RedactPath): boolean => steps.length === 1 && ['msg', '*'].includes(steps[0] ?? '');
    if (!serializers.has('msg') && !hiddenPaths.some(isChanged)) return hidden;
    const { msg } = this.fieldsOf({ msg: format(...hidden) });
    return msg === undefined ? [] : [msg];
  }

  /** For a call with no message: its error's, even if a serializer left that out, or else its `event`. */
  private impliedMessage(given: object | undefined, fields: Fields): string | undefined {
    const inner = this.hiddenPaths.filter(({ steps }) => steps.length > 1);
    const original = { err: { message: read(read(given, 'err'), 'message') } };
    const message = asName(read(fields.err, 'message')) ?? asName(withPathsHidden(original, inner).err.message);
    if (message !== undefined && fields.message === undefined) return message;
    if (readCall(INFO, [fields])[0] !== NO_MESSAGE) return undefined;
    return asName(fields.error ?? fields.err) ?? asName(fields.event);
  }

  private isEnabled(severity: number): boolean {
    return severity >= this.threshold && this.logger.enabled(severity);
  }

  private call(severity: number, values: readonly unknown[], level?: Fields): void {
    const given = attempt(() => fieldsGiven(values[0]));
    const rest = given || (values[0] == null && values.length > 1) ? values.slice(1) : values;
    attempt(() => this.write(severity, level ? { ...level, ...given } : given, rest));
  }

  private withFields(given: object | undefined): Fields {
    // The bindings have been censored already, and a censor function must not get its own result.
    if (this.hiddenPaths.length > 0) return { ...this.bound, ...this.fieldsOf(given) };
    return this.fieldsOf(given, { ...this.bound });
  }

  private fieldsOf(given: object | undefined, fields: Fields = {}): Fields {
    if (given) for (const key of readKeys(given)) this.addField(fields, key, read(given, key));
    return withPathsHidden(fields, this.hiddenPaths);
  }

  /** Applies the options of `child` to a new child. */
  private configure(options: PinoChildOptions<string>): void {
    const { level, customLevels, msgPrefix, serializers, redact } = options;
    if (customLevels) {
      this.customLevels = { ...this.customLevels, ...customLevels };
      this.levels = levelsWith(this.customLevels);
    }
    if (level) this.threshold = this.thresholdOf(level);
    if (msgPrefix) this.msgPrefix = (this.msgPrefix ?? '') + msgPrefix;
    if (serializers) this.serializerMap = new Map([...this.serializerMap, ...Object.entries(serializers)]);
    this.hasCustomProps ||= 'customProps' in options;
    if (!redact) return;
    const paths = parseRedact(redact);
    const inherited = this.hiddenPaths.filter(({ steps }) => !paths.some((own) => String(own.steps) === String(steps)));
    this.hiddenPaths = [...inherited, ...paths];
    this.bound = withPathsHidden(this.bound, paths);
  }

  private addCustomMethods(): void {
    for (const name of Object.keys(this.customLevels)) {
      const severity = pinoSeverity(this.levels.values, name);
      Object.assign(this, { [name]: (...values: unknown[]) => this.call(severity, values, levelAttribute(name)) });
    }
  }
}

/**
 * A logger in pino's shape, for a library that asks for one.
 *
 * @example
 * const socket = makeSocket({ logger: pinoLogger(logger.scope('socket')) });
 */
export function pinoLogger(logger: Logger): PinoLogger {
  checkLogger('pinoLogger', logger);
  // The log methods are added at run time, which a class's type cannot say.
  return new PinoShape(logger) as PinoShape & PinoLogger;
}
