import { jsonText } from '../../encoding/json-text.js';
import { HIGHEST } from '../../library/severity.js';
import type { LogValues } from '../../record/record.js';
import { severityTextOf } from '../../record/severity-mapper.js';
import { DEFAULT_SCOPE, EVENT_NAME_KEY, SCOPE_KEY } from '../mapping.js';
import { CLOSE_LIST, CLOSE_OBJECT, COLON, JsonScanner, OPEN_LIST, OPEN_OBJECT, UNEXPECTED } from './json-scanner.js';
import { JsonWriter } from './json-writer.js';
import { LINE_END, type LineParts, type PartsTaker } from './line-reader.js';
import { type Field, fieldOf, type MessageWriter } from './message-writer.js';
import { ProtobufWriter } from './protobuf-writer.js';
import { isSameToken, keptToken, type Token, tokenOf } from './token.js';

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
// KeyValue, AnyValue and its two lists
const KEY = fieldOf(1, 'key');
const VALUE = fieldOf(2, 'value');
const STRING_VALUE = fieldOf(1, 'stringValue');
const BOOL_VALUE = fieldOf(2, 'boolValue');
const INT_VALUE = fieldOf(3, 'intValue');
const DOUBLE_VALUE = fieldOf(4, 'doubleValue');
const ARRAY_VALUE = fieldOf(5, 'arrayValue');
const KVLIST_VALUE = fieldOf(6, 'kvlistValue');
const VALUES = fieldOf(1, 'values');

const [TRUE, FALSE, NULL] = [tokenOf('true'), tokenOf('false'), tokenOf('null')];
const [SCOPE_KEY_TOKEN, EVENT_NAME_TOKEN] = [tokenOf(SCOPE_KEY), tokenOf(EVENT_NAME_KEY)];
const DEFAULT_SCOPE_TOKEN = tokenOf(DEFAULT_SCOPE);
const SEVERITY_TEXTS = Array.from({ length: HIGHEST + 1 }, (_, number) => tokenOf(severityTextOf(number)));

const INT64_LIMIT = 2 ** 63;
/** The last millisecond whose nanoseconds fit 64 bits, in the year 2554. */
const LATEST_TIME = 18_446_744_073_709;
/** The most that a byte of a line grows: `[]` becomes `{"arrayValue":{"values":[]}}`. */
const MOST_GROWTH = 16;
/** More than the fields that have no bytes in a line take, and than those round a record. */
const FRAME_BYTES = 512;

/**
 * Turns records into the body of an export request, from the bytes of their lines. Only neighbours share a resource or
 * a scope, so the records keep their order.
 */
export class RequestEncoder implements PartsTaker {
  private readonly request: MessageWriter;
  /** A record is written apart first, since it may be damaged, and its attributes name the scope that it goes in. */
  private readonly record: MessageWriter;
  private readonly encodedResource: MessageWriter;
  private resource: LogValues | undefined;
  /** The scope of the open `ScopeLogs`, and the marks of it and of the `ResourceLogs` round it. */
  private scope: Token | undefined;
  private scopeMark = 0;
  private resourceMark = 0;
  /** The times and the severity that `record` begins with. The next record mostly has the same. */
  private head = { time: -1, severityNumber: 0, length: 0 };
  /** What the attributes that were written last gave for these two. */
  private scopeName: Token | undefined;
  private eventName: Token | undefined;

  constructor(private readonly isJson: boolean) {
    const Writer = isJson ? JsonWriter : ProtobufWriter;
    this.request = new Writer();
    this.record = new Writer();
    this.encodedResource = new Writer();
    this.begin();
  }

  add(parts: LineParts): void {
    const { request, record } = this;
    this.writeRecord(parts);
    const scope = this.scopeName ?? DEFAULT_SCOPE_TOKEN;
    if (parts.resource !== this.resource) this.setResource(parts.resource);
    // The record holds the scope's name too.
    request.reserve(this.encodedResource.length + 2 * record.length + FRAME_BYTES);
    if (this.scope === undefined || !isSameToken(scope, this.scope)) this.openScope(scope);
    const mark = request.openItem(LOG_RECORDS);
    request.append(record);
    request.close(mark);
  }

  /** The request with the records that were added since the last one. */
  take(): Buffer {
    this.closeResource();
    this.request.closeList();
    const body = this.request.finish();
    this.begin();
    return body;
  }

  private begin(): void {
    this.head.time = -1;
    this.record.clear();
    this.request.clear();
    this.request.reserve(FRAME_BYTES);
    this.request.openList(RESOURCE_LOGS);
  }

  private setResource(resource: LogValues): void {
    const { encodedResource: out } = this;
    const json = new JsonScanner();
    json.load(Buffer.from(jsonText(resource)));
    this.closeResource();
    this.resource = undefined;
    out.clear();
    out.reserve(MOST_GROWTH * json.length + FRAME_BYTES);
    const mark = out.open(RESOURCE);
    this.writeMembers(json, out, RESOURCE_ATTRIBUTES);
    out.close(mark);
    this.resource = resource;
  }

  private openScope(name: Token): void {
    const { request } = this;
    if (this.scope === undefined) {
      this.resourceMark = request.openItem(RESOURCE_LOGS);
      request.append(this.encodedResource);
      request.openList(SCOPE_LOGS);
    } else this.closeGroup(this.scopeMark);
    this.scope = keptToken(name);
    this.scopeMark = request.openItem(SCOPE_LOGS);
    const mark = request.open(SCOPE);
    request.string(SCOPE_NAME, name);
    request.close(mark);
    request.openList(LOG_RECORDS);
  }

  private closeResource(): void {
    if (this.scope === undefined) return;
    this.scope = undefined;
    this.closeGroup(this.scopeMark);
    this.closeGroup(this.resourceMark);
  }

  private closeGroup(mark: number): void {
    this.request.closeList();
    this.request.close(mark);
  }

  private writeRecord({ time, severityNumber, body, json, trace }: LineParts): void {
    const { record: out, head } = this;
    const isSameHead = time === head.time && severityNumber === head.severityNumber;
    out.length = isSameHead ? head.length : 0;
    out.reserve(MOST_GROWTH * json.length + FRAME_BYTES);
    if (!isSameHead) {
      const nanoseconds = BigInt(Math.min(time, LATEST_TIME)) * 1_000_000n;
      out.fixed64(TIME, nanoseconds);
      out.fixed64(OBSERVED_TIME, nanoseconds);
      out.integer(SEVERITY_NUMBER, severityNumber);
      out.string(SEVERITY_TEXT, SEVERITY_TEXTS[severityNumber] as Token);
      this.head = { time, severityNumber, length: out.length };
    }
    const mark = out.open(BODY);
    out.string(STRING_VALUE, body);
    out.close(mark);
    this.scopeName = this.eventName = undefined;
    this.writeMembers(json, out, ATTRIBUTES);
    if (!json.skip(LINE_END) || json.at !== json.length) throw UNEXPECTED;
    if (this.eventName) out.string(EVENT_NAME, this.eventName);
    if (trace === undefined) return;
    out.fixed32(FLAGS, trace.traceFlags);
    out.id(TRACE_ID, trace.traceId);
    out.id(SPAN_ID, trace.spanId);
  }

  /** Writes an object as a list of `KeyValue`. */
  private writeMembers(json: JsonScanner, out: MessageWriter, field: Field): void {
    json.expectByte(OPEN_OBJECT);
    out.openList(field);
    for (let more = !json.skipByte(CLOSE_OBJECT); more; more = json.hasMore(CLOSE_OBJECT)) {
      const member = out.openItem(field);
      out.string(KEY, json.string());
      json.expectByte(COLON);
      const mayBeName = field === ATTRIBUTES && json.isAtString;
      const isScope = mayBeName && isSameToken(json, SCOPE_KEY_TOKEN);
      const isEvent = mayBeName && isSameToken(json, EVENT_NAME_TOKEN);
      this.writeValue(json, out, out.open(VALUE));
      if (isScope && json.end > json.start) this.scopeName = json.token();
      if (isEvent && json.end > json.start) this.eventName = json.token();
      out.close(member);
    }
    out.closeList();
  }

  /** Fills and closes the `AnyValue` that was opened at `mark`. A null leaves it empty. */
  private writeValue(json: JsonScanner, out: MessageWriter, mark: number): void {
    if (json.isAtString) out.string(STRING_VALUE, json.string());
    else if (json.skipByte(OPEN_LIST)) {
      const list = out.open(ARRAY_VALUE);
      out.openList(VALUES);
      for (let more = !json.skipByte(CLOSE_LIST); more; more = json.hasMore(CLOSE_LIST)) {
        this.writeValue(json, out, out.openItem(VALUES));
      }
      out.closeList();
      out.close(list);
    } else if (json.bytes[json.at] === OPEN_OBJECT) {
      const list = out.open(KVLIST_VALUE);
      this.writeMembers(json, out, VALUES);
      out.close(list);
    } else if (json.skip(TRUE)) out.boolean(BOOL_VALUE, true);
    else if (json.skip(FALSE)) out.boolean(BOOL_VALUE, false);
    else if (!json.skip(NULL)) this.writeNumber(json.number(), json, out);
    out.close(mark);
  }

  private writeNumber(value: number, text: Token, out: MessageWriter): void {
    if (this.isJson && Math.abs(value) >= INT64_LIMIT) out.string(STRING_VALUE, tokenOf(String(value)));
    else if (Number.isInteger(value) && value >= -INT64_LIMIT && value < INT64_LIMIT) out.integer(INT_VALUE, value);
    else out.double(DOUBLE_VALUE, value, text);
  }
}
