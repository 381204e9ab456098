import { BACKSLASH, CLOSE_OBJECT, jsonText, LINE_FEED, QUOTE } from '../../encoding/json-text.js';
import { HIGHEST } from '../../library/severity.js';
import { traceIdsOf } from '../../logging/context/trace-ids.js';
import { isRecordTime, type LogValues } from '../../record/record.js';
import { Repeated, repeatedOf, Source, sourceOf, UNEXPECTED } from './source.js';

const OPENING =
  /^\{"timestamp":"([^"]*)"(?:,"traceId":"([\da-f]{32})","spanId":"([\da-f]{16})")?(?:,"severityText":"\w*")?,"severityNumber":(\d\d?),"body":/;
const LONGEST_OPENING = 192;

/** What a line says before its body. */
export interface Opening {
  readonly text: Repeated;
  readonly timestamp: string;
  /** In epoch milliseconds. */
  readonly time: number;
  readonly ids: { readonly traceId: string; readonly spanId: string } | undefined;
  readonly severityNumber: number;
}

/** A record's parts. The body and the attributes are given by their positions in the source, and have not been checked. */
export interface LineParts {
  readonly source: Source;
  readonly opening: Opening;
  readonly traceFlags: number;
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
  /** The lines of a batch share their memory. */
  private source = sourceOf('');
  private opening: Opening | undefined = undefined;
  private resource: LogValues = {};
  /** All that stands between the body and the attributes in a line with that resource. */
  private between = repeatedOf(',"resource":{},"attributes":');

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
    if (line.buffer !== this.source.buffer) this.source = new Source(line.buffer);
    const { source, resource, between } = this;
    const { bytes } = source;
    const start = line.byteOffset;
    const opening = this.opening?.text.isAt(source, start) ? this.opening : this.readOpening(line);
    const bodyStart = start + opening.text.length;
    const attributesEnd = start + line.length - 2;
    let bodyEnd = bodyStart + 1;
    while (bodyEnd < attributesEnd && bytes[bodyEnd] !== QUOTE) bodyEnd += bytes[bodyEnd] === BACKSLASH ? 2 : 1;
    const isClosed = bytes[attributesEnd] === CLOSE_OBJECT && bytes[attributesEnd + 1] === LINE_FEED;
    if (!isClosed || !between.isAt(source, ++bodyEnd)) throw UNEXPECTED;
    const attributesStart = bodyEnd + between.length;
    return { source, opening, traceFlags, bodyStart, bodyEnd, resource, attributesStart, attributesEnd };
  }

  private readOpening(line: Buffer): Opening {
    const [whole, timestamp = '', traceId, spanId = '', severity] =
      OPENING.exec(line.toString('latin1', 0, LONGEST_OPENING)) ?? [];
    const time = timestamp === this.opening?.timestamp ? this.opening.time : Date.parse(timestamp);
    const severityNumber = Number(severity);
    if (whole === undefined || severityNumber > HIGHEST || !isRecordTime(time)) throw UNEXPECTED;
    const text = new Repeated(this.source, line.byteOffset, whole.length);
    this.opening = { text, timestamp, time, ids: traceId ? { traceId, spanId } : undefined, severityNumber };
    return this.opening;
  }

  private normalized(line: Buffer): Buffer {
    const record = JSON.parse(line.toString());
    const { timestamp, severityNumber, body, resource, attributes } = record;
    if (typeof body !== 'string' || !isObject(resource) || !isObject(attributes)) throw UNEXPECTED;
    const { traceId, spanId } = traceIdsOf(record) ?? {};
    const between = `,"resource":${jsonText(resource)},"attributes":`;
    if (!this.between.isAt(sourceOf(between), 0)) {
      this.between = repeatedOf(between);
      this.resource = withRenamedKeys(resource);
    }
    return Buffer.from(`${jsonText({ timestamp, traceId, spanId, severityNumber, body, resource, attributes })}\n`);
  }
}
