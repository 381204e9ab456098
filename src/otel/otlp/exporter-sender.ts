import { OPEN_OBJECT } from '../../encoding/json-text.js';
import { read, readText } from '../../internal/safe-read.js';
import { clearTimeout, setTimeout, type Timer } from '../../internal/timers.js';
import type { LogValues } from '../../record/record.js';
import { severityTextOf } from '../../record/severity-mapper.js';
import { eventNameOf, hrTimeOf, scopeNameOf } from '../mapping.js';
import { loadResourceFactory } from '../peers.js';
import { watchResponses } from '../sdk-internals.js';
import type { OtelExporter, OtelRecord } from '../sdk-types.js';
import type { LineParts } from '../wire/line-reader.js';
import { retryInfoOf } from '../wire/protobuf-reader.js';
import { UNEXPECTED } from '../wire/source.js';
import { type Outcome, outcomeOfResponse, outcomeOfStatus, unanswered } from './outcome.js';
import { type Sender, timedOut, untraced } from './sender.js';

/** What the SDK's processors allow an exporter. */
const FIRST_TIME_LIMIT_MS = 30_000;
const LONGEST_TIME_LIMIT_MS = 2 ** 30;
const SUCCESS = 0;
/** gRPC's client makes up a status for these faults, in which the receiver has said nothing. */
const BROKEN_STREAM =
  /RST_STREAM|Bandwidth exhausted or|Protocol not secure|No status information|Failed to start HTTP\/2|Write (?:error|failed)|metadata from plugin/;
/** And for the answer of a proxy that does not speak gRPC. */
const PROXY_STATUS = /Received HTTP status code (\d{3})/;
/** The official HTTP exporters give no status with this, though the receiver has answered. */
const HUGE_ANSWER = /response body exceeded size limit/;

/** Judges an exporter's error by its `code`, if that is an HTTP or gRPC status. */
function outcomeOfError(error: unknown): Outcome {
  const reason = readText(error, 'message');
  // A DOMException, which a timed-out `fetch` gives, has a numeric code that is no status.
  const code = read(error, Symbol.toStringTag) === 'DOMException' ? undefined : read(error, 'code');
  if (HUGE_ANSWER.test(reason)) return { kind: 'refused', reason };
  if (typeof code !== 'number') return unanswered(error);
  if (BROKEN_STREAM.test(reason)) return { kind: 'retry', code: 'ECONNRESET', reason };
  const { metadata } = error as { metadata?: { get?(key: string): unknown[] | undefined } };
  const details = metadata?.get?.('grpc-status-details-bin')?.[0];
  const status = Number(PROXY_STATUS.exec(reason)?.[1] ?? code);
  return outcomeOfStatus(status, reason, Buffer.isBuffer(details) ? retryInfoOf(details) : undefined);
}

/**
 * Exports through a `LogRecordExporter`. It bypasses the SDK's `Logger`, whose limits would cut attributes silently,
 * and which has one resource where a spool has those of many processes.
 */
export class ExporterSender implements Sender {
  private readonly makeResource = loadResourceFactory();
  private records: OtelRecord[] = [];
  /** Exporters group records by the identity of these objects. Sharing them only between neighbours keeps the order. */
  private resource: { readonly from: LogValues; readonly value: OtelRecord['resource'] } | undefined;
  private scope = { name: '' };
  private response: unknown;
  private timeLimit = FIRST_TIME_LIMIT_MS;

  constructor(private readonly exporter: OtelExporter) {
    watchResponses(exporter, (response) => {
      this.response = response;
    });
  }

  add(parts: LineParts): void {
    const { source, traceFlags, resource } = parts;
    const { time, ids, severityNumber } = parts.opening;
    const body: unknown = JSON.parse(source.bytes.toString('utf8', parts.bodyStart, parts.bodyEnd));
    const attributes: LogValues = JSON.parse(source.bytes.toString('utf8', parts.attributesStart, parts.attributesEnd));
    if (typeof body !== 'string' || source.bytes[parts.attributesStart] !== OPEN_OBJECT) throw UNEXPECTED;
    const name = scopeNameOf(attributes);
    if (this.scope.name !== name) this.scope = { name };
    if (this.resource?.from !== resource) this.resource = { from: resource, value: this.makeResource(resource) };
    const hrTime = hrTimeOf(time);
    this.records.push({
      hrTime,
      hrTimeObserved: hrTime,
      spanContext: ids && { ...ids, traceFlags },
      severityText: severityTextOf(severityNumber),
      severityNumber,
      body,
      eventName: eventNameOf(attributes),
      resource: this.resource.value,
      instrumentationScope: this.scope,
      attributes,
      droppedAttributesCount: 0,
    });
  }

  async send(): Promise<Outcome> {
    const { records, exporter } = this;
    let timer: Timer | undefined;
    this.records = [];
    this.response = undefined;
    const result = await new Promise((resolve) => {
      timer = setTimeout(() => {
        // The exporter's own limit may be longer. Requests that always overlapped would never let the process end.
        this.timeLimit = Math.min(2 * this.timeLimit, LONGEST_TIME_LIMIT_MS);
        resolve({ error: timedOut('The exporter') });
      }, this.timeLimit).unref();
      untraced(async () => exporter.export(records, resolve)).catch((error) => resolve({ error }));
    });
    clearTimeout(timer);
    return read(result, 'code') === SUCCESS ? outcomeOfResponse(this.response) : outcomeOfError(read(result, 'error'));
  }

  async close(): Promise<void> {
    await this.exporter.shutdown();
  }
}
