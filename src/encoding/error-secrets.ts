import { read, readKeys } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { MARKER } from '../redaction/markers.js';
import { isStandIn } from '../redaction/values/plausibility.js';
import { JSON_STRING, jsonText } from './json-text.js';

/** A shorter value is too likely to be part of other text. */
const SHORTEST_SECRET = 6;
const LONGEST_SECRET = 4096;
/** Bounds the work for each string of an error. */
const MOST_SECRETS = 64;

/**
 * The values that were hidden in the fields of a record's errors. A message often repeats one without its name, as
 * in `invalid input syntax for type uuid: "..."`, so they are hidden in the rest of the error too.
 */
export class ErrorSecrets {
  /** Each with its marker. */
  private readonly values = new Map<string, string>();

  get isEmpty(): boolean {
    return this.values.size === 0;
  }

  /** Remembers a hidden string, or the strings in a hidden list or object. */
  add(value: unknown, marker: string): void {
    if (typeof value !== 'object' || value === null) this.addText(value, marker);
    else if (!ArrayBuffer.isView(value)) {
      const keys = attempt(() => Array.isArray(value))
        ? Array(MOST_SECRETS).keys()
        : readKeys(value).slice(0, MOST_SECRETS);
      for (const key of keys) this.addText(read(value, key), marker);
    }
  }

  private addText(value: unknown, marker: string): void {
    if (typeof value !== 'string' || value.length > LONGEST_SECRET || this.values.size >= MOST_SECRETS) return;
    const secret = value.replace(/^(?:Bearer|Basic) /, '');
    if (secret.length >= SHORTEST_SECRET && !isStandIn(secret)) this.values.set(secret, marker);
  }

  /** The JSON, with each string that holds a secret given to `write`: as it is without it, and as the JSON it was. */
  hiddenIn(json: string, write: (text: string, old: string) => string): string {
    const present = [...this.values].filter(([secret]) => json.includes(jsonText(secret).slice(1, -1)));
    if (present.length === 0) return json;
    present.sort(([one], [other]) => other.length - one.length);
    return json.replace(JSON_STRING, (old) => {
      if (old.endsWith(':')) return old;
      const text: string = JSON.parse(old);
      const hidden = present.reduce(without, text);
      return hidden === text ? old : write(hidden, old);
    });
  }
}

/** A plain word, such as the password `postgres`, is in paths and sentences too, so it goes only between quotes. */
function without(text: string, [secret, marker]: [string, string]): string {
  const quotes = /^[A-Za-z][a-z]{0,11}$/.test(secret) ? [...'"\'`'] : [''];
  const hidden = (part: string): string =>
    quotes.reduce((rest, quote) => rest.replaceAll(quote + secret + quote, quote + marker + quote), part);
  return text.split(MARKER).reduce((all, part, index) => all + (index % 2 === 0 ? hidden(part) : part), '');
}
