import { jsonOf, NO_ATTRIBUTES } from '../encoding/encoded-attributes.js';
import { Encoder, type RecordParts } from '../encoding/encoder.js';
import type { Limits } from '../encoding/limits.js';
import { createRedactor } from '../redaction/create-redactor.js';
import { isMarker, withoutReasons } from '../redaction/markers.js';
import { REDACTED } from '../redaction/redactor.js';
import { isStandIn } from '../redaction/values/plausibility.js';
import { type Fields, findPath } from './fields.js';

/** Wide enough that nothing that was read from a log is cut. */
const NO_CUTS: Limits = { stringBytes: 2 ** 28, items: 2 ** 24, depth: 256, recordBytes: 2 ** 31 };

/** What other redactors leave in place of a secret. */
const MASK = /[[<(*_]{0,4}(?:redacted|masked|filtered|hidden|removed|omitted|scrubbed|censored)[\]>)*_]*|\bx{3,}\b/gi;
const SCHEME = /^(?:Bearer|Basic|Token|Digest) /i;

const withOurMask = (text: string): string => withoutReasons(text).replace(MASK, REDACTED);

/** Whether a value under a sensitive name gives anything away. */
function isTelling(value: unknown): boolean {
  return typeof value === 'string' ? !isStandIn(withOurMask(value).replace(SCHEME, '')) : typeof value === 'number';
}

/** The logger's serializer and default redaction, for values that pass through no pipeline. */
export class Scrubber {
  private readonly redactor = createRedactor();
  private readonly encoder = new Encoder(this.redactor, NO_CUTS);
  private readonly noResource = this.encoder.resource({});

  /** Text with its secrets hidden. */
  text(text: string): string {
    return this.redactor.text(text);
  }

  /** The very same object if it has nothing to hide, which saves decoding it; else a redacted copy. */
  fields(fields: Fields): Fields {
    const json = jsonOf(this.encoder.attributes(this.noResource, NO_ATTRIBUTES, fields));
    return json.includes(REDACTED) ? JSON.parse(json) : fields;
  }

  /** A record's redacted JSON line. */
  line(parts: RecordParts): string {
    return this.encoder.encodeRecord(parts);
  }

  /** Whether text holds a secret. A mask is none, whoever wrote it. */
  holdsSecret(text: string): boolean {
    if (this.text(text) === text) return false;
    const masked = withOurMask(text);
    return this.text(masked) !== masked;
  }

  /** The redacted keys that lead to the first secret in a value, given what `fields` made of that value. */
  pathToSecret(given: unknown, redacted: unknown): string[] | undefined {
    if (given === redacted) return undefined;
    if (isMarker(redacted)) return findPath(given, isTelling) && [];
    if (typeof given === 'string') return this.holdsSecret(given) ? [] : undefined;
    if (typeof given !== 'object' || given === null) return undefined;
    for (const [key, value] of Object.entries(given)) {
      if (!Object.hasOwn(redacted as Fields, key)) {
        if (this.holdsSecret(key)) return [this.text(key)];
        continue;
      }
      const path = this.pathToSecret(value, (redacted as Fields)[key]);
      if (path) return Array.isArray(given) ? path : [key, ...path];
    }
    return undefined;
  }
}
