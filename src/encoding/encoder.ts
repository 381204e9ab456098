import { ERROR } from '../library/severity.js';
import type { LogRecord, TraceIds } from '../record/record.js';
import { severityTextOf } from '../record/severity-mapper.js';
import type { Redactor } from '../redaction/redactor.js';
import { AttributeSerializer } from './attribute-serializer.js';
import { ByteWriter, type Fragment, fragmentOf, textIn } from './byte-writer.js';
import { type EncodedAttributes, mergeEncoded, NO_ATTRIBUTES, tidy } from './encoded-attributes.js';
import type { WrittenStacks } from './errors.js';
import { CLOSE_OBJECT, JSON_STRING, jsonText, LINE_FEED, QUOTE } from './json-text.js';
import { KeyCache } from './keys.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { fourDigits } from './numbers.js';
import type { SerializerRules } from './serializer.js';
import { StackCache } from './stack-cache.js';

/** The most that a line's fixed keys, timestamp, ids, severity and line feed take. */
const ENVELOPE_BYTES = 224;
const TRACE_ID = fragmentOf(',"traceId":"');
const SPAN_ID = fragmentOf('","spanId":"');
const LETTER_Z = 0x5a;
/** `,"severityText":"INFO","severityNumber":9,"body":`, by severity number. */
const SEVERITIES: (Fragment | undefined)[] = [];

/** A resource encoded once for all its records. */
export interface EncodedResource {
  /** All that stands between the body and the attributes. */
  readonly bytes: Buffer;
  readonly json: string;
  /** The bytes that a line has left for its body and attributes. */
  readonly room: number;
}

/** A record's parts as another system had them. The timestamp and the ids are written as given. */
export interface RecordParts extends Pick<LogRecord, 'timestamp' | 'traceId' | 'spanId' | 'severityNumber' | 'body'> {
  readonly resource: object;
  readonly attributes: unknown;
}

function newRules(redactor: Redactor, limits: Limits, stackLevel: number, written: WrittenStacks): SerializerRules {
  return { redactor, limits, stackLevel, keys: new KeyCache(redactor), stacks: new StackCache(redactor), written };
}

/**
 * Makes records, as JSON lines. Of a record's bytes the resource may take a quarter, and the ambient and the child
 * attributes a third each of what is left. The body may take half of the rest, and the call's attributes get the end.
 */
export class Encoder {
  private cached: SerializerRules;
  private version: number;
  private second = -1;
  /** The start of a line, with a timestamp in that second. */
  private timestamp: Fragment = NO_ATTRIBUTES;

  constructor(
    private readonly redactor: Redactor,
    limits: Limits,
    stackLevel = ERROR,
  ) {
    this.cached = newRules(redactor, limits, stackLevel, new WeakMap());
    this.version = redactor.version;
  }

  /** What the caches call clean may hold a value that has since become known. */
  private get rules(): SerializerRules {
    if (this.version !== this.redactor.version) {
      this.version = this.redactor.version;
      this.cached = newRules(this.redactor, this.cached.limits, this.cached.stackLevel, this.cached.written);
    }
    return this.cached;
  }

  /** JSON without the values that have become known since it was made. */
  withoutKnownValues(json: string): string {
    return json.replace(JSON_STRING, (found) => {
      const colon = found.endsWith(':') ? ':' : '';
      return jsonText(this.redactor.knownText(JSON.parse(found.slice(0, found.length - colon.length)))) + colon;
    });
  }

  resource(attributes: object): EncodedResource {
    const { limits } = this.rules;
    // Tight limits are meant for what is logged, and must not cost the record its required fields.
    const wide: Limits = {
      ...limits,
      items: Math.max(limits.items, DEFAULT_LIMITS.items),
      stringBytes: Math.max(limits.stringBytes, DEFAULT_LIMITS.stringBytes),
    };
    const room = Math.max(Math.floor(limits.recordBytes / 4), 384);
    const out = ByteWriter.take();
    new AttributeSerializer(out, { ...this.rules, limits: wide }, 0, room, attributes, NO_ATTRIBUTES).writeAttributes();
    const json = out.endAsText();
    const bytes = Buffer.from(`,"resource":${json},"attributes":`);
    return { bytes, json, room: limits.recordBytes - ENVELOPE_BYTES - Buffer.byteLength(json) };
  }

  /** Encodes attributes on top of others, for reuse. If they serve one record, its `severity` allows them stacks. */
  attributes(
    resource: EncodedResource,
    below: EncodedAttributes,
    attributes: unknown,
    severity = 0,
  ): EncodedAttributes {
    const most = Math.floor(resource.room / 3);
    // An eighth of what is free stays so, or one huge value would leave none for later children and scopes.
    const room = most - Math.floor((most - below.bytes) / 8);
    this.refresh(below);
    return new AttributeSerializer(ByteWriter.take(), this.rules, severity, room, attributes, below).toEncoded();
  }

  /** Both sets as one. On a clash, `upper` wins. */
  merge(lower: EncodedAttributes, upper: EncodedAttributes): EncodedAttributes {
    if (lower === NO_ATTRIBUTES) return upper;
    if (upper === NO_ATTRIBUTES) return lower;
    this.refresh(lower);
    this.refresh(upper);
    return mergeEncoded(lower, upper);
  }

  /** Writes the start of a line: its timestamp and trace ids. */
  opening(out: ByteWriter, time: number, trace: TraceIds | undefined): void {
    const second = Math.floor(time / 1000);
    if (second !== this.second) this.timestamp = fragmentOf(`{"timestamp":"${new Date(time).toISOString()}"`);
    this.second = second;
    out.fragment(this.timestamp);
    const milliseconds = fourDigits((time - second * 1000) | 0) >> 8;
    out.view.setInt32(out.length - '000Z"'.length, milliseconds | (LETTER_Z << 24), true);
    if (trace === undefined) return;
    out.fragment(TRACE_ID);
    out.text(trace.traceId);
    out.fragment(SPAN_ID);
    out.text(trace.spanId);
    out.byte(QUOTE);
  }

  /** Writes the rest of a line, with its line feed. `written` is for a sink with its own account of written stacks. */
  line(
    out: ByteWriter,
    severity: number,
    body: string,
    resource: EncodedResource,
    below: EncodedAttributes,
    attributes: unknown,
    written?: WrittenStacks,
  ): void {
    SEVERITIES[severity] ??= fragmentOf(
      `,"severityText":"${severityTextOf(severity)}","severityNumber":${severity},"body":`,
    );
    out.fragment(SEVERITIES[severity]);
    this.refresh(below);
    const rules = written === undefined ? this.rules : { ...this.rules, written };
    const serializer = new AttributeSerializer(out, rules, severity, resource.room, attributes, below);
    const bodyStart = out.length;
    serializer.writeBody(body);
    const bodyEnd = out.length;
    out.append(resource.bytes);
    serializer.writeAttributes();
    serializer.hideErrorSecrets(bodyStart, bodyEnd);
    out.byte(CLOSE_OBJECT);
    out.byte(LINE_FEED);
  }

  /** The line for a record that was made elsewhere, without a line feed. */
  encodeRecord({ timestamp, traceId, spanId, severityNumber, body, resource, attributes }: RecordParts): string {
    const encodedResource = this.resource(resource);
    const out = ByteWriter.take();
    out.text(jsonText({ timestamp, traceId, spanId }).slice(0, -1));
    this.line(out, severityNumber, body, encodedResource, NO_ATTRIBUTES, attributes);
    return out.endAsText().slice(0, -1);
  }

  /** Hides the values that have become known since the attributes were encoded. */
  private refresh(encoded: EncodedAttributes): void {
    if (encoded.version >= this.redactor.version) return;
    const old = textIn(encoded);
    const json = this.withoutKnownValues(old);
    // Two keys may have become the same.
    if (json !== old) Object.assign(encoded, fragmentOf(tidy(json)), { bytes: Buffer.byteLength(json) - 1 });
    encoded.version = this.redactor.version;
  }
}
