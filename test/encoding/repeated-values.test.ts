import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { capture } from '../support/capture.js';

const membersOf = (line) => line.slice(line.indexOf('"attributes":') + '"attributes":'.length, -1);

/** Logs the attributes often enough for any cache to take them. */
function repeat(logger, attributes) {
  for (let count = 0; count < 300; count++) logger.info('Event', attributes);
}

describe('numbers', () => {
  const decimal = fc
    .tuple(fc.maxSafeInteger(), fc.integer({ min: 1, max: 16 }), fc.nat(8))
    .map(([digits, length, places]) => (digits % 10 ** length) / 10 ** places);
  const edge = fc.constantFrom(0, -0, 999, 1000, 1000001, 1e-6, 1e-7, 999999999.999999, 1e9, 2 ** 31, 0.9999999, 1e21);
  const number = fc.oneof(
    { arbitrary: decimal, weight: 8 },
    { arbitrary: edge, weight: 2 },
    { arbitrary: fc.double({ noNaN: true, noDefaultInfinity: true }), weight: 1 },
  );

  test('are written as JSON.stringify writes them, alone and in lists', () => {
    const { logger, lines } = capture();
    const property = fc.property(number, (one) => {
      const attributes = { one, list: [1, one, -one, 2.5, one, 'end', one] };
      logger.info('Event', attributes);
      expect(membersOf(lines.pop())).toBe(JSON.stringify(attributes));
    });
    fc.assert(property, { seed: 5, numRuns: 5000 });
  });

  test('have the fewest digits that read back the same, at every size and beside every round number', () => {
    const { logger, lines } = capture();
    const neighbours = (value) =>
      [-2n, -1n, 0n, 1n, 2n].map(
        (step) =>
          new Float64Array(new BigInt64Array(Float64Array.of(value).buffer).map((bits) => bits + step).buffer)[0],
      );
    const property = fc.property(
      fc.integer({ min: 1, max: 2 ** 31 - 1 }),
      fc.integer({ min: -9, max: 10 }),
      fc.integer({ min: 1, max: 17 }),
      (seed, exponent, digits) => {
        const long = Math.abs(Math.sin(seed)) * 10 ** exponent;
        const list = [
          long,
          Number(long.toPrecision(digits)),
          Math.fround(long),
          seed / 2 ** (digits * 3),
          2 ** (exponent * 3),
        ].flatMap(neighbours);
        logger.info('Event', { list });
        expect(membersOf(lines.pop())).toBe(JSON.stringify({ list }));
      },
    );
    fc.assert(property, { seed: 6, numRuns: 5000 });
  });

  test('in a long list are cut at the limits, and counted', () => {
    const list = Array.from({ length: 3000 }, (_, index) => -123456789.123456 + index);
    for (const limits of [{ items: 2500 }, { items: 7 }, { recordBytes: 1024 }]) {
      const { logger, lines, records } = capture({ limits });
      logger.info('Event', { list });
      const kept = records[0].attributes.list.slice(0, -1);
      expect(records[0].attributes.list).toEqual([
        ...list.slice(0, kept.length),
        `[truncated: ${3000 - kept.length} more]`,
      ]);
      if (limits.items) expect(kept).toHaveLength(limits.items);
      else expect(lines[0].length).toBeLessThan(1024);
    }
  });

  test('in a list are hidden under a sensitive key', () => {
    const { logger, records } = capture();
    logger.info('Event', { pin: [1234, 2345, 3456, 4567] });
    expect(records[0].attributes.pin).toEqual(Array(4).fill('[REDACTED]'));
  });

  test('in a list survive an item that logs another list, or throws', () => {
    const { logger, records } = capture();
    const logs = () => logger.info('Inner', { list: [9.75, 9.75, 9.75, 9.75] }) ?? 3;
    const throws = () => {
      throw new Error('no');
    };
    const list = Object.defineProperties([1, 2, 0, 4, 0, 6], { 2: { get: logs }, 4: { get: throws } });
    logger.info('First', { list: [5, 5, 5, 5] });
    logger.info('Outer', { list });
    expect(records.at(-1).attributes.list).toEqual([1, 2, 3, 4, '[unreadable: no]', 6]);
  });
});

describe('a value that a key has again and again', () => {
  test('is written as it was the first time, wherever the key stands', () => {
    const { logger, lines } = capture();
    const values = { text: 'bonn', count: 12.5, flag: false, none: null, city: 'Köln', password: 'bonn' };
    repeat(logger, { values });
    expect(new Set(lines.map(membersOf))).toEqual(
      new Set([JSON.stringify({ values: { ...values, password: '[REDACTED]' } })]),
    );
    logger.info('Event', { values: { count: 12.5, text: 'bonn', flag: 'false', none: 0 } });
    expect(membersOf(lines.pop())).toBe('{"values":{"count":12.5,"text":"bonn","flag":"false","none":0}}');
  });

  test('is hidden once it becomes known', () => {
    const { logger, records, addSecret } = capture();
    const attributes = { first: 'blue-heron-41', second: 'blue-heron-41' };
    repeat(logger, attributes);
    addSecret('blue-heron-41');
    logger.info('Event', attributes);
    expect(records.pop().attributes).toEqual({ first: '[REDACTED]', second: '[REDACTED]' });
  });

  test('is hidden when the key beside it names a secret', () => {
    const { logger, records } = capture();
    repeat(logger, { name: 'REGION', value: 'blue-heron-41' });
    logger.info('Event', { name: 'DB_PASSWORD', value: 'blue-heron-41' });
    expect(records.pop().attributes.value).toBe('[REDACTED]');
  });

  test('is cut where the record has no room for it', () => {
    const { logger, lines, records } = capture({ limits: { recordBytes: 1024 } });
    const note = 'n'.repeat(120);
    repeat(logger, { note });
    const filler = Array.from({ length: 10 }, (_, index) => [`k${index}`, String(index).padEnd(70, 'x')]);
    for (let count = 0; count <= filler.length; count++) {
      logger.info('Event', { ...Object.fromEntries(filler.slice(0, count)), note });
    }
    expect(records.some(({ attributes }) => /^n+\[truncated\]$/.test(attributes.note))).toBe(true);
    expect(lines.filter((line) => line.length >= 1024)).toEqual([]);
  });
});
