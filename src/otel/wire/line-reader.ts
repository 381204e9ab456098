import { jsonText } from '../../encoding/json-text.js';
import { HIGHEST } from '../../library/severity.js';
import { traceIdsOf } from '../../logging/context/trace-ids.js';
import type { LogValues } from '../../record/record.js';
import { isRecordTime } from '../../record/timestamp.js';

/** What is thrown for a line that is not as the encoder writes it. It is made once: a stack costs more than a line. */
export const UNEXPECTED = new SyntaxError('The line is not a record in compact JSON');

const OPENING =
  /^\{"timestamp":"([^"]*)"(?:,"traceId":"([\da-f]{32})","spanId":"([\da-f]{16})")?(?:,"severityText":"\w*")?,"severityNumber":(\d\d?),"body":/;
const LINE_END = '}\n';

/** JSON in UTF-8. `text` has a character for each byte, so that the native searches of strings give positions in it. */
export interface Source {
  readonly bytes: Buffer;
  readonly text: string;
}

export const sourceOf = (bytes: Buffer): Source => ({ bytes, text: bytes.toString('latin1') });

/** A record's parts. The body and the attributes are given by their positions in the line, and have not been checked. */
export interface LineParts {
  readonly source: Source;
  /** In epoch milliseconds. */
  readonly time: number;
  readonly trace: { readonly traceId: string; readonly spanId: string; readonly traceFlags: number } | undefined;
  readonly severityNumber: number;
  readonly bodyStart: number;
  readonly bodyEnd: number;
  /** One object for a run of lines with the same resource, with OTLP's names added. */
  readonly resource: LogValues;
  readonly attributesStart: number;
  readonly attributesEnd: number;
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
  private timestamp = '';
  private time = Number.NaN;
  private resource: LogValues = {};
  /** All that stands between the body and the attributes in a line with that resource. */
  private between = ',"resource":{},"attributes":';

  /** Gives a line's record to `taker`; false if the line is damaged. It must be valid UTF-8. */
  read(line: Buffer, traceFlags: number, taker: PartsTaker): boolean {
    try {
      try {
        taker.add(this.partsOf(sourceOf(line), traceFlags));
      } catch {
        taker.add(this.partsOf(sourceOf(this.normalized(line)), traceFlags));
      }
      return true;
    } catch {
      return false;
    }
  }

  private partsOf(source: Source, traceFlags: number): LineParts {
    const { text } = source;
    const opening = OPENING.exec(text);
    if (opening === null) throw UNEXPECTED;
    const { 0: head, 1: timestamp = '', 2: traceId, 3: spanId = '' } = opening;
    if (timestamp !== this.timestamp) {
      this.timestamp = timestamp;
      this.time = Date.parse(timestamp);
    }
    const { time, resource, between } = this;
    const severityNumber = Number(opening[4]);
    // These keys have bare quotes, so they cannot occur inside the body.
    const bodyEnd = text.indexOf(',"resource":', head.length);
    const attributesStart = bodyEnd + between.length;
    const isKnown = bodyEnd > 0 && text.slice(bodyEnd, attributesStart) === between && text.endsWith(LINE_END);
    if (!isKnown || severityNumber > HIGHEST || !isRecordTime(time)) throw UNEXPECTED;
    const trace = traceId === undefined ? undefined : { traceId, spanId, traceFlags };
    const attributesEnd = text.length - LINE_END.length;
    return {
      source,
      time,
      trace,
      severityNumber,
      bodyStart: head.length,
      bodyEnd,
      resource,
      attributesStart,
      attributesEnd,
    };
  }

  private normalized(line: Buffer): Buffer {
    const record = JSON.parse(line.toString());
    const { timestamp, severityNumber, body, resource, attributes } = record;
    if (typeof body !== 'string' || !isObject(resource) || !isObject(attributes)) throw UNEXPECTED;
    const { traceId, spanId } = traceIdsOf(record) ?? {};
    const between = Buffer.from(`,"resource":${jsonText(resource)},"attributes":`).toString('latin1');
    if (between !== this.between) {
      this.between = between;
      this.resource = withRenamedKeys(resource);
    }
    return Buffer.from(`${jsonText({ timestamp, traceId, spanId, severityNumber, body, resource, attributes })}\n`);
  }
}
