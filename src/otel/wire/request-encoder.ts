import { jsonText } from '../../encoding/json-text.js';
import { HIGHEST } from '../../library/severity.js';
import type { LogValues } from '../../record/record.js';
import { severityTextOf } from '../../record/severity-mapper.js';
import { DEFAULT_SCOPE } from '../mapping.js';
import type { LineParts, PartsTaker } from './line-reader.js';
import { fieldOf, MessageWriter } from './message-writer.js';
import { Repeated, type Source, sourceOf, UNEXPECTED } from './source.js';
import { type NamedStrings, SCOPE_MEMBER, STRING_VALUE, writeMembers } from './values.js';

// The fields that we write of opentelemetry-proto's `ExportLogsServiceRequest`, by message.
const RESOURCE_LOGS = fieldOf(1, 'resourceLogs');
const RESOURCE = fieldOf(1, 'resource');
const RESOURCE_ATTRIBUTES = fieldOf(1, 'attributes');
const SCOPE_LOGS = fieldOf(2, 'scopeLogs');
const SCOPE = fieldOf(1, 'scope');
const SCOPE_NAME = fieldOf(1, 'name');
const LOG_RECORDS = fieldOf(2, 'logRecords');
// LogRecord
const TIME = fieldOf(1, 'timeUnixNano');
const SEVERITY_NUMBER = fieldOf(2, 'severityNumber');
const SEVERITY_TEXT = fieldOf(3, 'severityText');
const BODY = fieldOf(5, 'body');
const ATTRIBUTES = fieldOf(6, 'attributes');
const FLAGS = fieldOf(8, 'flags');
const TRACE_ID = fieldOf(9, 'traceId');
const SPAN_ID = fieldOf(10, 'spanId');
const OBSERVED_TIME = fieldOf(11, 'observedTimeUnixNano');
const EVENT_NAME = fieldOf(12, 'eventName');

const quoted = (text: string): Source => sourceOf(`"${text}"`);
const DEFAULT_SCOPE_NAME = quoted(DEFAULT_SCOPE);
const SEVERITY_TEXTS = Array.from({ length: HIGHEST + 1 }, (_, number) => quoted(severityTextOf(number)));

/** The last millisecond whose nanoseconds fit 64 bits, in the year 2554. */
const LATEST_TIME = 18_446_744_073_709;
/** The most that a byte of a line grows: `[]` becomes `{"arrayValue":{"values":[]}}`. */
const MOST_GROWTH = 16;
/** More than the fields that have no bytes in a line take, and than those round a record. */
const FRAME_BYTES = 512;
/** Above this size, a buffer that one huge record needed is not kept. */
const KEPT_BYTES = 4 * 1024 * 1024;

/**
 * Turns records into the body of an export request, from the bytes of their lines. Only neighbours share a resource or
 * a scope, so the records keep their order.
 */
export class RequestEncoder implements PartsTaker {
  private writer: MessageWriter;
  /** The resource of the open `ResourceLogs`, the member that names the open `ScopeLogs`, and the marks of both. */
  private resource: LogValues | undefined = undefined;
  private scope: Repeated | undefined = undefined;
  private scopeMark = 0;
  private resourceMark = 0;
  private time = { milliseconds: -1, nanoseconds: 0n, json: '' };

  constructor(private readonly isJson: boolean) {
    this.writer = new MessageWriter(isJson);
  }

  add(parts: LineParts): void {
    const { writer } = this;
    const { out } = writer;
    const { source, resource } = parts;
    const named: NamedStrings = { scope: 0, scopeEnd: 0, event: 0 };
    const start = out.length;
    out.reserve(MOST_GROWTH * (parts.attributesEnd - parts.bodyStart) + FRAME_BYTES);
    try {
      this.writeRecord(parts, named);
    } catch (error) {
      out.length = start;
      throw error;
    }
    const isSameScope = this.scope ? named.scope > 0 && this.scope.isAt(source, named.scope) : named.scope === 0;
    if (isSameScope && resource === this.resource) return;
    // Only the attributes name the scope, so the record has been written already, and must move.
    const record = Buffer.from(out.bytes.subarray(start, out.length));
    out.length = start;
    this.openScope(resource, source, named);
    out.reserve(record.length + FRAME_BYTES);
    out.length += record.copy(out.bytes, out.length);
  }

  /** The request with the records that were added since the last one. Its bytes are good until the next `add`. */
  take(): Buffer {
    const { out } = this.writer;
    this.endResource();
    this.writer.closeList();
    if (this.isJson) this.writer.close(0);
    const body = out.bytes.subarray(0, this.isJson ? out.length - 1 : out.length);
    out.length = 0;
    if (out.bytes.length > KEPT_BYTES) this.writer = new MessageWriter(this.isJson);
    return body;
  }

  private openScope(resource: LogValues, source: Source, { scope, scopeEnd }: NamedStrings): void {
    const { writer } = this;
    if (resource === this.resource) this.closeGroup(this.scopeMark);
    else this.openResource(resource);
    this.scope = scope > 0 ? new Repeated(source, scope, scopeEnd - scope) : undefined;
    writer.out.reserve(scopeEnd - scope + FRAME_BYTES);
    this.scopeMark = writer.openItem(SCOPE_LOGS);
    const mark = writer.open(SCOPE);
    if (scope > 0) writer.string(SCOPE_NAME, source, scope + SCOPE_MEMBER.length - 1);
    else writer.string(SCOPE_NAME, DEFAULT_SCOPE_NAME, 0);
    writer.close(mark);
    writer.openList(LOG_RECORDS);
  }

  private openResource(resource: LogValues): void {
    const { writer } = this;
    const source = sourceOf(jsonText(resource));
    this.endResource();
    this.resource = resource;
    writer.out.reserve(MOST_GROWTH * source.bytes.length + FRAME_BYTES);
    this.resourceMark = writer.openItem(RESOURCE_LOGS);
    const mark = writer.open(RESOURCE);
    writeMembers(writer, RESOURCE_ATTRIBUTES, source, 0);
    writer.close(mark);
    writer.openList(SCOPE_LOGS);
  }

  /** Closes the open `ResourceLogs` or, if there is none, begins the request. */
  private endResource(): void {
    if (this.resource === undefined) {
      if (this.isJson) this.writer.out.text('{');
      this.writer.openList(RESOURCE_LOGS);
    } else {
      this.closeGroup(this.scopeMark);
      this.closeGroup(this.resourceMark);
    }
    this.resource = undefined;
  }

  private closeGroup(mark: number): void {
    this.writer.closeList();
    this.writer.close(mark);
  }

  private writeRecord(parts: LineParts, named: NamedStrings): void {
    const { writer } = this;
    const { source } = parts;
    const { time, severityNumber, ids } = parts.opening;
    if (time !== this.time.milliseconds) {
      const nanoseconds = BigInt(Math.min(time, LATEST_TIME)) * 1_000_000n;
      this.time = { milliseconds: time, nanoseconds, json: this.isJson ? `"${nanoseconds}"` : '' };
    }
    const record = writer.openItem(LOG_RECORDS);
    writer.fixed64(TIME, this.time.nanoseconds, this.time.json);
    writer.fixed64(OBSERVED_TIME, this.time.nanoseconds, this.time.json);
    writer.integer(SEVERITY_NUMBER, severityNumber);
    writer.string(SEVERITY_TEXT, SEVERITY_TEXTS[severityNumber] as Source, 0);
    const body = writer.open(BODY);
    if (writer.string(STRING_VALUE, source, parts.bodyStart) !== parts.bodyEnd) throw UNEXPECTED;
    writer.close(body);
    if (writeMembers(writer, ATTRIBUTES, source, parts.attributesStart, named) !== parts.attributesEnd)
      throw UNEXPECTED;
    if (named.event > 0) writer.string(EVENT_NAME, source, named.event);
    if (ids) {
      writer.fixed32(FLAGS, parts.traceFlags);
      writer.id(TRACE_ID, ids.traceId);
      writer.id(SPAN_ID, ids.spanId);
    }
    writer.close(record);
  }
}
