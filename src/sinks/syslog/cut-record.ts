import { TRUNCATED } from '../../encoding/strings.js';
import type { Formatter, LogRecord, LogValue, LogValues } from '../../record/record.js';

/** Values are not cut below this, which leaves ids and event names whole. */
const SHORTEST_VALUE = 96;
const ESSENTIAL_RESOURCE = ['service.name', 'service.version'];

/** Never inside a surrogate pair. */
const headOf = (text: string, length: number): string => text.slice(0, length).replace(/[\ud800-\udbff]$/, '');

/** A list or an object that is too long becomes the start of its JSON. */
function cutValue<Value extends LogValue>(value: Value, length: number): Value | string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length <= length + TRUNCATED.length ? value : headOf(text, length) + TRUNCATED;
}

/** The record with values of at most `length`, and only its first `count` attributes, the event name foremost. */
function shrunk(record: LogRecord, length: number, count: number, resource: LogValues = record.resource): LogRecord {
  const entries = Object.entries(record.attributes)
    .sort(([first], [second]) => Number(second === 'event.name') - Number(first === 'event.name'))
    .slice(0, count)
    .map(([key, value]) => [key, cutValue(value, length)]);
  const attributes = { ...Object.fromEntries(entries), 'logging.truncated': true };
  return { ...record, body: cutValue(record.body, length), resource, attributes };
}

/**
 * A record's text in at most `maxBytes`. It is the record that is cut, so the text keeps its form: first the long
 * values go, then attributes, then most of the resource, then the body. Only if nothing fits is the text itself cut.
 */
export function cutToFit(record: LogRecord, format: Formatter, maxBytes: number): string {
  const whole = format(record);
  if (Buffer.byteLength(whole) <= maxBytes) return whole;
  const count = Object.keys(record.attributes).length;
  const essential = Object.fromEntries(
    Object.entries(record.resource).filter(([key]) => ESSENTIAL_RESOURCE.includes(key)),
  );
  const stages: [least: number, most: number, textFor: (size: number) => string][] = [
    [SHORTEST_VALUE, maxBytes, (length) => format(shrunk(record, length, count))],
    [1, count, (kept) => format(shrunk(record, SHORTEST_VALUE, kept))],
    [0, count, (kept) => format(shrunk(record, SHORTEST_VALUE, kept, essential))],
    [0, SHORTEST_VALUE, (length) => format(shrunk(record, length, 0, essential))],
    [0, SHORTEST_VALUE, (length) => format(shrunk(record, length, 0, {}))],
    [0, maxBytes, (length) => headOf(whole, length)],
  ];
  let best: string | undefined;
  for (let [low, high, textFor] of stages) {
    // A binary search for the largest size that fits.
    while (low <= high) {
      const middle = (low + high) >> 1;
      const text = textFor(middle);
      if (Buffer.byteLength(text) <= maxBytes) [best, low] = [text, middle + 1];
      else high = middle - 1;
    }
    if (best !== undefined) break;
  }
  return best ?? '';
}
