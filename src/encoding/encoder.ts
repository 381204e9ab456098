import { ERROR, HIGHEST } from '../library/severity.js';
import type { TraceIds } from '../record/record.js';
import { severityTextOf } from '../record/severity-mapper.js';
import { timestampWriter } from '../record/timestamp.js';
import type { Redactor } from '../redaction/redactor.js';
import { AttributeSerializer } from './attribute-serializer.js';
import { CleanStringCache } from './clean-string-cache.js';
import { type EncodedAttributes, mergeEncoded, NO_ATTRIBUTES, tidy } from './encoded-attributes.js';
import type { WrittenStacks } from './errors.js';
import { JSON_STRING, jsonText } from './json-text.js';
import { KeyCache } from './keys.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import type { SerializerRules } from './serializer.js';
import { StackCache } from './stack-cache.js';
import { flat, flatten } from './strings.js';

/** The most that a line's fixed keys, timestamp, ids, severity and line feed take. */
const ENVELOPE_BYTES = 224;
const ENDING = '}}';

/** `,"severityText":"INFO","severityNumber":9,"body":` for each severity number. */
const SEVERITY_FRAGMENTS = Array.from({ length: HIGHEST + 1 }, (_, number) =>
  flat(',"severityText":"', severityTextOf(number), '","severityNumber":', String(number), ',"body":'),
);

/** A resource encoded once for all its records. */
export interface EncodedResource {
  readonly json: string;
  /** All that stands between a line's body and its first attribute. */
  readonly fragment: string;
  /** The bytes that a line has left for its body and attributes. */
  readonly room: number;
  readonly isAscii: boolean;
}

/** A record's parts as another system had them. The timestamp and the ids are written as given. */
export interface RecordParts {
  readonly timestamp: string;
  readonly traceId?: string | undefined;
  readonly spanId?: string | undefined;
  readonly severityNumber: number;
  readonly body: string;
  readonly resource: object;
  readonly attributes: unknown;
}

function newRules(redactor: Redactor, limits: Limits, stackLevel: number, written: WrittenStacks): SerializerRules {
  const caches = {
    keys: new KeyCache(redactor),
    cleanStrings: new CleanStringCache(),
    stacks: new StackCache(redactor),
  };
  return { redactor, limits, stackLevel, ...caches, written };
}

/**
 * Makes records, as JSON lines. Of a record's bytes the resource may take a quarter, and the ambient and the child
 * attributes a third each of what is left. The body may take half of the rest, and the call's attributes get the end.
 */
export class Encoder {
  /** Whether the line that was made last is ASCII, which saves a sink counting its bytes. */
  madeAscii = true;
  private cached: SerializerRules;
  private version: number;
  private readonly timestampOf = timestampWriter();
  private lastTime = Number.NaN;
  private lastTimestamp = '';
  private lastSeverity = 0;
  private lastOpening = '';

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
    const serializer = new AttributeSerializer(
      { ...this.rules, limits: wide },
      0,
      room,
      attributes,
      NO_ATTRIBUTES,
      false,
    );
    const json = `{${serializer.toMembers()}}`;
    const fragment = flat(',"resource":', json, ',"attributes":{');
    return {
      json,
      fragment,
      room: limits.recordBytes - ENVELOPE_BYTES - Buffer.byteLength(json),
      isAscii: serializer.isAscii,
    };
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
    return new AttributeSerializer(this.rules, severity, room, attributes, this.refreshed(below), true).toEncoded();
  }

  private refreshed(encoded: EncodedAttributes): EncodedAttributes {
    if (encoded.version >= this.redactor.version) return encoded;
    const json = this.withoutKnownValues(encoded.json);
    // Two keys may have become the same.
    if (json !== encoded.json) Object.assign(encoded, { json: tidy(json), bytes: Buffer.byteLength(json) });
    encoded.version = this.redactor.version;
    return encoded;
  }

  /** Both sets as one. On a clash, `upper` wins. */
  merge(lower: EncodedAttributes, upper: EncodedAttributes): EncodedAttributes {
    // Each serves many records, which then have one piece for it.
    flatten(lower.json);
    flatten(upper.json);
    return mergeEncoded(this.refreshed(lower), this.refreshed(upper));
  }

  /** The start of a line, up to its body. Records of one millisecond and severity share it, as one piece. */
  opening(time: number, trace: TraceIds | undefined, severity: number): string {
    const severityFragment = SEVERITY_FRAGMENTS[severity] as string;
    if (time !== this.lastTime) {
      this.lastTime = time;
      this.lastTimestamp = flat('{"timestamp":"', this.timestampOf(time), '"');
      this.lastSeverity = 0;
    }
    if (trace)
      return `${this.lastTimestamp},"traceId":"${trace.traceId}","spanId":"${trace.spanId}"${severityFragment}`;
    if (severity !== this.lastSeverity) {
      this.lastSeverity = severity;
      this.lastOpening = this.lastTimestamp + severityFragment;
    } else flatten(this.lastOpening);
    return this.lastOpening;
  }

  /** One record's line, without a line feed. */
  line(
    opening: string,
    severity: number,
    body: string,
    resource: EncodedResource,
    below: EncodedAttributes,
    attributes: unknown,
  ): string {
    const serializer = new AttributeSerializer(
      this.rules,
      severity,
      resource.room,
      attributes,
      this.refreshed(below),
      false,
    );
    const ownBody = serializer.body(body);
    const members = serializer.toMembers();
    const bodyJson = serializer.withoutErrorSecrets(ownBody);
    this.madeAscii = serializer.isAscii && resource.isAscii;
    // `+` joins in place what a template would first pass, piece by piece, through a conversion.
    return opening + bodyJson + resource.fragment + members + ENDING;
  }

  /** Calls `encode` with `written` as the errors whose stacks count as written. */
  withWritten<Result>(written: WrittenStacks, encode: () => Result): Result {
    const usual = this.rules.written;
    this.rules.written = written;
    try {
      return encode();
    } finally {
      this.rules.written = usual;
    }
  }

  /** The line for a record that was made elsewhere. */
  encodeRecord({ timestamp, traceId, spanId, severityNumber, body, resource, attributes }: RecordParts): string {
    const opening = jsonText({ timestamp, traceId, spanId }).slice(0, -1) + SEVERITY_FRAGMENTS[severityNumber];
    return this.line(opening, severityNumber, body, this.resource(resource), NO_ATTRIBUTES, attributes);
  }
}
