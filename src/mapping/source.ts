import { type Fields, isFields, isGiven, isSpanId, isTraceId } from '../contract/fields.js';
import { INFO } from '../library/severity.js';
import type { Draft } from './draft.js';
import { exactSeverityOf, levelNumberOf, likeliestScale, namedSeverityOf, pinoScale, type Scale } from './levels.js';
import { pinsDown, type SourceTime, sourceTimeOf } from './times.js';

/** Converts a field's value, or gives nothing if it does not fit. */
export type Read<Value> = (value: unknown) => Value | undefined;

/** Any string. */
export const asText: Read<string> = (value) => (typeof value === 'string' ? value : undefined);
/** A string that is not empty. */
export const asName: Read<string> = (value) => asText(value) || undefined;
/** A JSON object. */
export const asFields: Read<Fields> = (value) => (isFields(value) ? value : undefined);
/** A process id, as a number or as its digits. */
export const asProcessId: Read<number> = (value) =>
  typeof value === 'number' ? value : /^[1-9]\d{0,9}$/.test(asText(value) ?? '') ? Number(value) : undefined;

const asHex: Read<string> = (value) => asText(value)?.toLowerCase().replace(/^0x/, '');
/** A valid trace id, in either case. */
export const asTraceId: Read<string> = (value) => [asHex(value)].find(isTraceId);
/** A valid span id, in either case. */
export const asSpanId: Read<string> = (value) => [asHex(value)].find(isSpanId);

/** A record's severity, and why it may be wrong. */
export type Level = Pick<Draft, 'severityNumber' | 'levelDoubt'>;

type Keys = readonly string[] | undefined;

/** An object's fields, of which some are taken for places of their own. The rest become attributes. */
export class Source {
  private readonly taken: string[] = [];

  constructor(readonly fields: Fields) {}

  /** Takes the first of these fields that `read` accepts. */
  take<Value>(keys: Keys, read: Read<Value>): Value | undefined {
    for (const key of keys ?? []) {
      const given = this.fields[key];
      const value = given === undefined ? undefined : read(given);
      if (value === undefined) continue;
      this.taken.push(key);
      return value;
    }
    return undefined;
  }

  /** Takes the first time among these fields. A local time gives way to an exact one for the same moment. */
  takeTime(keys: Keys): SourceTime | undefined {
    const time = this.take(keys, sourceTimeOf);
    if (typeof time !== 'object') return time;
    const exact = this.take(keys, (value) => [sourceTimeOf(value)].find((other) => pinsDown(other, time)));
    if (exact) this.taken.splice(-2, 1);
    return exact ?? time;
  }

  /** Takes a level's name, or else its number. A level with no exact severity also stays an attribute. */
  takeLevel(keys: Keys, scale: Scale | undefined): Level {
    let given: string | undefined;
    let numbered: string | undefined;
    for (const key of keys ?? []) {
      const value = this.fields[key];
      if (!isGiven(value)) continue;
      given = key;
      if (levelNumberOf(value) !== undefined) numbered ??= key;
      else {
        const severityNumber = this.take([key], exactSeverityOf) ?? namedSeverityOf(value);
        if (severityNumber) return { severityNumber };
      }
    }
    if (numbered === undefined) return { severityNumber: INFO, levelDoubt: given ? 'unknown' : 'missing' };
    const number = Number(this.fields[numbered]);
    const severityNumber = (scale ?? likeliestScale)(number);
    if (!severityNumber) return { severityNumber: INFO, levelDoubt: 'unknown' };
    if (!scale) return { severityNumber, levelDoubt: 'ambiguous' };
    const isExact = scale === pinoScale ? number % 10 === 0 && number >= 10 && number <= 60 : severityNumber % 4 === 1;
    if (isExact) this.taken.push(numbered);
    return { severityNumber };
  }

  /** The fields that were not taken. */
  rest(): Record<string, unknown> {
    const { fields, taken } = this;
    // Assigning is several times as fast as `Object.fromEntries`, but would take a `__proto__` for the prototype.
    const rest = Object.hasOwn(fields, '__proto__') ? Object.create(null) : {};
    for (const key of Object.keys(fields)) if (!taken.includes(key)) rest[key] = fields[key];
    return rest;
  }
}
