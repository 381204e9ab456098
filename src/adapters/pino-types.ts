import type { EventEmitter } from 'node:events';
import type { SeverityRange } from '../library/severity.js';

/** One of pino's log methods: fields or an error if there are any, then a message, then values for its placeholders. */
export type PinoMethod = (...values: unknown[]) => void;

/** The methods for pino's own levels. */
export type PinoMethods = Record<SeverityRange | 'silent', PinoMethod>;

/** The options of pino's `child`. */
export interface PinoChildOptions<Levels extends string = never> {
  readonly level?: string | undefined;
  readonly msgPrefix?: string | undefined;
  readonly customLevels?: { readonly [Name in Levels]: number } | undefined;
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>> | undefined;
  /** Paths to hide, besides all that is redacted anyway. The default `censor` is `[REDACTED]`. */
  readonly redact?: readonly string[] | PinoRedactOptions | undefined;
}

/** The long form of pino's `redact`. */
export interface PinoRedactOptions {
  readonly paths: readonly string[];
  readonly censor?: string | { call(value: unknown, path: string[]): unknown }['call'] | undefined;
  readonly remove?: boolean | undefined;
}

interface PinoMembers<Levels extends string> extends EventEmitter, PinoMethods {
  /** The lowest level that is written. Setting it can hold back more than the level policy does, never less. */
  level: string;
  readonly levelVal: number;
  readonly levels: { values: Record<string, number>; labels: Record<number, string> };
  readonly customLevels: { [Name in Levels]: number };
  readonly useOnlyCustomLevels: boolean;
  readonly useLevelLabels: boolean;
  readonly msgPrefix: string | undefined;
  /** The version of pino whose shape this is. */
  readonly version: string;
  isLevelEnabled(level: string): boolean;
  child<More extends string = never>(bindings: object, options?: PinoChildOptions<More>): PinoLogger<Levels | More>;
  /** Is called with each new child. */
  onChild(child: object): void;
  bindings(): Record<string, unknown>;
  setBindings(bindings: object): void;
  /** Calls back when the sinks have delivered what they can. */
  flush(done?: (error?: Error) => void): void;
}

/** A logger in pino's shape. It can be given wherever pino's `Logger` or `BaseLogger` is asked for. */
export type PinoLogger<Levels extends string = never> = PinoMembers<Levels> & { [Name in Levels]: PinoMethod };
