import { jsonText } from '../../encoding/json-text.js';
import { HIGHEST } from '../../library/severity.js';
import { traceIdsOf } from '../../logging/context/trace-ids.js';
import type { LogValues } from '../../record/record.js';
import { isRecordTime } from '../../record/timestamp.js';
import { JsonScanner, UNEXPECTED } from './json-scanner.js';
import { isSameToken, keptToken, type Token, textOfToken, tokenOf } from './token.js';

const TIMESTAMP = tokenOf('{"timestamp":');
const TRACE_ID = tokenOf(',"traceId":');
const SPAN_ID = tokenOf(',"spanId":');
const SEVERITY_TEXT = tokenOf(',"severityText":');
const SEVERITY_NUMBER = tokenOf(',"severityNumber":');
const BODY = tokenOf(',"body":');
export const LINE_END = tokenOf('}\n');

/** A record's parts. Its tokens are good until the next line is read. */
export interface LineParts {
  /** In epoch milliseconds. */
  readonly time: number;
  readonly trace: { readonly traceId: Token; readonly spanId: Token; readonly traceFlags: number } | undefined;
  readonly severityNumber: number;
  readonly body: Token;
  /** One object for a run of lines with the same resource, with OTLP's names added. */
  readonly resource: LogValues;
  /** Stands at the attributes, after which only `LINE_END` may come. They have not been checked. */
  readonly json: JsonScanner;
}

/** Takes records. If it throws on one, it has taken nothing of it. */
export interface PartsTaker {
  add(parts: LineParts): void;
}

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

/** §4's spelling stays beside the new one, so that a query in either finds the record. */
function withRenamedKeys(resource: LogValues): LogValues {
  const environment = resource['deployment.environment'];
  return environment === undefined ? resource : { 'deployment.environment.name': environment, ...resource };
}

/**
 * Finds the parts of JSON lines without parsing them, by their fixed order. Only a line with a new resource, or one
 * that is not as the encoder writes it, is parsed and put in that form first.
 */
export class LineReader {
  private readonly json = new JsonScanner();
  private timestamp = tokenOf('');
  private time = Number.NaN;
  private resource: LogValues = {};
  /** All that stands between the body and the attributes in a line with that resource. */
  private resourceBytes = tokenOf(',"resource":{},"attributes":');

  /** Gives a line's record to `taker`; false if the line is damaged. It must be valid UTF-8. */
  read(line: Buffer, traceFlags: number, taker: PartsTaker): boolean {
    try {
      try {
        taker.add(this.partsOf(line, traceFlags));
      } catch {
        taker.add(this.partsOf(this.normalized(line), traceFlags));
      }
      return true;
    } catch {
      return false;
    }
  }

  private partsOf(line: Buffer, traceFlags: number): LineParts {
    const { json } = this;
    json.load(line);
    json.expect(TIMESTAMP);
    if (!isSameToken(json.string(), this.timestamp)) {
      this.timestamp = keptToken(json);
      this.time = Date.parse(textOfToken(json));
    }
    let trace: LineParts['trace'];
    if (json.skip(TRACE_ID)) {
      const traceId = this.hexDigits(32);
      json.expect(SPAN_ID);
      trace = { traceId, spanId: this.hexDigits(16), traceFlags };
    }
    if (json.skip(SEVERITY_TEXT)) json.string();
    json.expect(SEVERITY_NUMBER);
    const severityNumber = json.number();
    json.expect(BODY);
    const body = json.string().token();
    json.expect(this.resourceBytes);
    const isSeverity = Number.isInteger(severityNumber) && severityNumber >= 0 && severityNumber <= HIGHEST;
    if (!isSeverity || !isRecordTime(this.time)) throw UNEXPECTED;
    return { time: this.time, trace, severityNumber, body, resource: this.resource, json };
  }

  private hexDigits(count: number): Token {
    const { bytes, start, end } = this.json.string();
    for (let at = start; at < end; at++) {
      const byte = bytes[at] as number;
      if (byte < 0x30 || byte > 0x66 || (byte > 0x39 && byte < 0x61)) throw UNEXPECTED;
    }
    if (end - start !== count) throw UNEXPECTED;
    return this.json.token();
  }

  private normalized(line: Buffer): Buffer {
    const record = JSON.parse(line.toString());
    const { timestamp, severityNumber, body, resource, attributes } = record;
    if (!isObject(resource) || !isObject(attributes)) throw UNEXPECTED;
    const { traceId, spanId } = traceIdsOf(record) ?? {};
    const resourceBytes = tokenOf(`,"resource":${jsonText(resource)},"attributes":`);
    if (!isSameToken(resourceBytes, this.resourceBytes)) {
      this.resourceBytes = resourceBytes;
      this.resource = withRenamedKeys(resource);
    }
    return Buffer.from(`${jsonText({ timestamp, traceId, spanId, severityNumber, body, resource, attributes })}\n`);
  }
}
