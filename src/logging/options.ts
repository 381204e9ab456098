import type { Level, Sink } from '../delivery/sink.js';
import { type Limits, resolveLimits } from '../encoding/limits.js';
import { blissFormatter } from '../formatters/bliss/formatter.js';
import { prettyFormatter } from '../formatters/pretty/formatter.js';
import { checkChoice, checkOptions, checkType } from '../internal/option-checks.js';
import { DEBUG, DONE, ERROR, INFO, TRACE } from '../library/severity.js';
import type { TraceIds } from '../record/record.js';
import { detectResource, ENVIRONMENT, type ResourceOptions, readVariable, type Variables } from '../record/resource.js';
import { thresholdOf } from '../record/severity-mapper.js';
import { createRedactor } from '../redaction/create-redactor.js';
import type { RedactOptions } from '../redaction/options.js';
import { stderrSink, stdoutSink } from '../sinks/descriptor/stdio.js';
import { scheduledJobId } from './context/current-context.js';
import { parseTraceparent } from './context/trace-ids.js';
import type { LevelPolicy } from './handle.js';
import { parsePolicy } from './level-policy.js';
import type { ThrottleOptions } from './throttle.js';

type Format = 'json' | 'pretty' | 'bliss';

const DEFAULT_SINKS: Readonly<Record<Format, () => Sink>> = {
  json: () => stdoutSink(),
  pretty: () => stdoutSink({ formatter: prettyFormatter() }),
  bliss: () => stderrSink({ formatter: blissFormatter() }),
};

/** What an application can set. All of it is optional. */
export interface LoggingOptions extends ResourceOptions {
  /** Default: `debug` in dev, development and test; elsewhere `info`, or 12 for Bliss. `LOG_LEVEL` wins over it. */
  readonly level?: LevelPolicy | undefined;
  /** The lowest level at which an error's stack is written. Default: `error`, or `trace` if the default sink is pretty. */
  readonly stackLevel?: Level | undefined;
  /** For the default sink: `json` or `pretty` to stdout, or `bliss` to stderr. `LOG_FORMAT` wins over it. */
  readonly format?: Format | undefined;
  /** In place of the default sink. */
  readonly sinks?: readonly Sink[] | undefined;
  readonly redact?: RedactOptions | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Off by default. */
  readonly throttle?: ThrottleOptions | undefined;
  /** Write a redacted FATAL record for an uncaught exception or rejection, in place of Node's own report. */
  readonly captureCrashes?: boolean | undefined;
  /** Hold the DEBUG records of each request or context, and write them if an ERROR follows in it. */
  readonly debugOnError?: boolean | undefined;
  /** Gets the faults of sinks. Default: a rate-limited line on stderr. */
  readonly onError?: ((error: unknown) => void) | undefined;
  /** Epoch milliseconds. Default: `Date.now`. */
  readonly clock?: (() => number) | undefined;
}

/** The options and the environment, checked and settled. */
export type LoggingSettings = Readonly<ReturnType<typeof resolveOptions>>;

type OptionNames = readonly (keyof LoggingOptions)[];
const RESOURCE_OPTIONS: OptionNames = ['service', 'environment', 'resource'];
const PIPELINE_OPTIONS: OptionNames = ['level', 'stackLevel', 'format', 'sinks', 'redact', 'limits', 'throttle'];
/** The options that need no check but that of their type. The others are checked where they are read. */
const TYPES = { captureCrashes: 'boolean', debugOnError: 'boolean', onError: 'function', clock: 'function' } as const;
const VERBOSE_ENVIRONMENTS = ['dev', 'development', 'test'];

/** Throws on a wrong option. A wrong variable gives a warning instead: an operator's typo must not stop a service. */
export function resolveOptions(options: LoggingOptions, variables: Variables) {
  checkOptions('createLogging', options, [...RESOURCE_OPTIONS, ...PIPELINE_OPTIONS, ...Object.keys(TYPES)]);
  for (const [name, type] of Object.entries(TYPES)) checkType(name, options[name as keyof typeof TYPES], type);

  const warnings: [event: string, body: string][] = [];
  function overridden<Value>(value: Value, name: string, parse: (text: string) => Value): Value {
    const text = readVariable(variables, name);
    try {
      return text === undefined ? value : parse(text);
    } catch (error) {
      warnings.push(['logging.setting.ignored', `${name} is ignored: ${(error as Error).message}`]);
      return value;
    }
  }

  const resource = detectResource(options, variables, (warning) => warnings.push(['logging.service.unknown', warning]));
  const codeFormat = parseFormat(options.format ?? 'json');
  const format = options.sinks
    ? codeFormat
    : overridden(codeFormat, 'LOG_FORMAT', (text) => parseFormat(text.toLowerCase()));
  const base = defaultLevel(resource[ENVIRONMENT], format);
  const codePolicy = parsePolicy(options.level ?? base, base);
  const isPretty = !options.sinks && format === 'pretty';
  return {
    ...options,
    resource,
    policy: overridden(codePolicy, 'LOG_LEVEL', (text) => parsePolicy(text, codePolicy.base)),
    stackLevel: thresholdOf(options.stackLevel ?? (isPretty ? TRACE : ERROR), 'stackLevel'),
    redactor: createRedactor(options.redact, variables),
    limits: resolveLimits(options.limits),
    sinks: options.sinks ?? [DEFAULT_SINKS[format]()],
    jobId: scheduledJobId(variables),
    trace: overridden(undefined, 'TRACEPARENT', traceIn),
    warnings,
  };
}

function traceIn(traceparent: string): TraceIds | undefined {
  const trace = parseTraceparent(traceparent);
  if (trace) return trace;
  throw new TypeError('it is not a W3C traceparent; write it as 00-<32 hex digits>-<16 hex digits>-01');
}

function parseFormat(format: unknown): Format {
  checkChoice('format', format, Object.keys(DEFAULT_SINKS));
  return format as Format;
}

function defaultLevel(environment: unknown, format: Format): number {
  if (VERBOSE_ENVIRONMENTS.includes(String(environment).toLowerCase())) return DEBUG;
  return format === 'bliss' ? DONE : INFO;
}
