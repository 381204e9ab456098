import { withDriver } from '../../delivery/driver.js';
import type { LossTracker } from '../../delivery/loss-tracker.js';
import type { Level, Sink } from '../../delivery/sink.js';
import { checkOptions, checkWholeNumber, httpUrl } from '../../internal/option-checks.js';
import { readVariable } from '../../record/resource.js';
import { textSink } from '../../sinks/text-sink.js';
import { loadGrpcExporter } from '../peers.js';
import type { OtelExporter } from '../sdk-types.js';
import { Spool } from '../spool/spool.js';
import { Backlog } from './backlog.js';
import { ExporterSender } from './exporter-sender.js';
import { HttpSender } from './http-sender.js';
import { unanswered } from './outcome.js';
import type { Sender } from './sender.js';
import { isHeader, OtlpVariables, RECEIVER_URL } from './variables.js';
import { OtlpWriter } from './writer.js';

const HTTP_PROTOCOLS = ['http/protobuf', 'http/json'];
const HTTP_OPTIONS = ['url', 'protocol', 'headers'] as const;

/** The options of `otlpSink`. */
export interface OtlpSinkOptions {
  /** The logs endpoint; `/v1/logs` is added if it has no path. Default: from `OTEL_EXPORTER_OTLP_*`. */
  readonly url?: string | URL | undefined;
  /** Default: from `OTEL_EXPORTER_OTLP_*`, else `http/protobuf`. */
  readonly protocol?: 'http/protobuf' | 'http/json' | undefined;
  /** Sent with each request, on top of those in `OTEL_EXPORTER_OTLP_HEADERS`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Any `LogRecordExporter`, in place of the three options above. It becomes the sink's own: do not share it. */
  readonly exporter?: OtelExporter | undefined;
  /** Keeps each record on disk until it is delivered. `maxBytes` bounds the directory; the default is 256 MiB. */
  readonly spool?: { readonly directory: string; readonly maxBytes?: number | undefined } | undefined;
  /** Bounds the records that wait in memory. Default: 16 MiB. */
  readonly maxQueueBytes?: number | undefined;
  /** Records below this level are not given to the sink. */
  readonly level?: Level | undefined;
}

function urlOf(given: OtlpSinkOptions['url']): URL | undefined {
  const url = given === undefined ? undefined : httpUrl('otlpSink url', given, RECEIVER_URL);
  if (url?.pathname === '/') url.pathname = '/v1/logs';
  return url;
}

function protocolOf(given: unknown): string | undefined {
  const protocol = HTTP_PROTOCOLS.find((known) => known === String(given).toLowerCase());
  if (given === undefined || protocol) return protocol;
  throw new TypeError(
    `otlpSink protocol "${String(given)}" is not built in; use http/protobuf or http/json, or for gRPC give otlpSink an exporter from @opentelemetry/exporter-logs-otlp-grpc`,
  );
}

function headersOf(given: OtlpSinkOptions['headers'] = {}): Record<string, string> {
  if (typeof given !== 'object' || given === null || Symbol.iterator in given) {
    throw new TypeError('otlpSink headers must be a plain object of names and values');
  }
  const entries = Object.entries(given).map(([name, value]) => {
    if (isHeader(name, value)) return [name.toLowerCase(), value];
    throw new TypeError(`otlpSink headers has a bad entry "${name}"; give it a valid name and a one-line string`);
  });
  return Object.fromEntries(entries);
}

function senderFromSettings(options: OtlpSinkOptions, variables: OtlpVariables): Sender {
  const [url, headers] = [urlOf(options.url), headersOf(options.headers)];
  const protocol = protocolOf(options.protocol) ?? variables.choice('PROTOCOL', [...HTTP_PROTOCOLS, 'grpc']);
  try {
    // That exporter reads the other variables itself.
    if (protocol === 'grpc') return new ExporterSender(loadGrpcExporter(url?.origin, headers));
    return new HttpSender(url ?? variables.endpoint(), protocol === 'http/json', headers, variables);
  } catch (fault) {
    // The records stay queued, as in an outage, so that a spool keeps them for a process that is set up rightly.
    return { fault, add() {}, send: async () => ({ ...unanswered(fault), delay: Infinity }), async close() {} };
  }
}

/** Throws on a wrong option, and if the exporter's peer is missing or too old. */
function senderThrough(exporter: OtelExporter, options: OtlpSinkOptions): Sender {
  if (typeof exporter?.export !== 'function' || typeof exporter.shutdown !== 'function') {
    throw new TypeError('otlpSink exporter must be a LogRecordExporter, such as new OTLPLogExporter()');
  }
  const clash = HTTP_OPTIONS.find((option) => options[option] !== undefined);
  if (clash) throw new TypeError(`otlpSink takes ${clash} or exporter, not both; configure the exporter itself`);
  return new ExporterSender(exporter);
}

/** FNV-1a, in 32 bits: enough to tell credentials apart, and too little to give them away. `node:crypto` is slow to load. */
const checksumOf = (text: string): number =>
  Buffer.from(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);

/**
 * A sink that exports over OTLP: in batches, in order, and again after an outage.
 *
 * @example
 * createLogging({ sinks: [stdoutSink(), otlpSink({ url, spool: { directory: '/var/spool/mover' } })] });
 */
export function otlpSink(options: OtlpSinkOptions = {}): Sink {
  checkOptions('otlpSink', options, [...HTTP_OPTIONS, 'exporter', 'spool', 'maxQueueBytes', 'level']);
  const { url, headers, exporter, spool, maxQueueBytes, level } = options;
  checkWholeNumber('otlpSink maxQueueBytes', maxQueueBytes, 1);
  checkOptions('otlpSink spool', spool, ['directory', 'maxBytes']);
  if (spool && (typeof spool.directory !== 'string' || spool.directory === '')) {
    throw new TypeError("otlpSink spool.directory must be a path, such as '/var/spool/mover'");
  }
  checkWholeNumber('otlpSink spool.maxBytes', spool?.maxBytes, 1);
  const variables = new OtlpVariables();
  const sender = exporter === undefined ? senderFromSettings(options, variables) : senderThrough(exporter, options);
  // Like the other variables, this one yields to the options.
  const isDisabled = readVariable(process.env, 'OTEL_SDK_DISABLED')?.toLowerCase() === 'true';
  if (isDisabled && !url && !exporter) {
    return withDriver({ level: 'silent', write() {}, flush() {}, async close() {} }, { name: 'otlp' });
  }
  const destination = exporter ?? `otlp ${checksumOf(JSON.stringify([url, headers]))}`;
  function open(tracker: LossTracker): OtlpWriter {
    const backlog = new Backlog(tracker, maxQueueBytes, spool && new Spool(tracker, spool.directory, spool.maxBytes));
    return new OtlpWriter(backlog, sender, tracker);
  }
  return textSink({ level }, { name: 'otlp', destination, warnings: variables.warnings, open });
}
