import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PriorityQueue } from '../../src/delivery/priority-queue.js';

const push = fc.record({ severity: fc.integer({ min: 1, max: 24 }), bytes: fc.integer({ min: 1, max: 40 }) });
const steps = fc.array(fc.oneof({ weight: 4, arbitrary: push }, { weight: 1, arbitrary: fc.constant('take') }), {
  size: 'large',
});

test('the queue keeps order and its cap, loses nothing uncounted, and never sheds a record for a lesser one', () => {
  const property = fc.property(steps, (all) => {
    const held = new Map();
    const lose = ({ time }) => {
      const { severity, bytes } = held.get(time);
      held.delete(time);
      const lower = [...held.values()].filter((other) => other.severity < severity);
      // A record is refused only if shedding all the lesser ones would not make room for it.
      const freed = lower.reduce((sum, other) => sum + other.bytes, 0);
      expect(freed).toBeLessThan(bytes);
    };
    const queue = new PriorityQueue({ lose }, 100);
    all.forEach((step, time) => {
      if (step === 'take') {
        const [oldest] = held.keys();
        expect(queue.take(1)[0]?.time).toBe(oldest);
        held.delete(oldest);
      } else {
        held.set(time, step);
        queue.push({ bytes: Buffer.alloc(step.bytes), length: step.bytes, severityNumber: step.severity, time });
      }
      expect(queue.size).toBe(held.size);
      expect([...held.values()].reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThanOrEqual(100);
    });
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test('records of any size come out as they went in, also after they were lent and put back', () => {
  const record = fc.record({
    severityNumber: fc.constantFrom(5, 9, 17),
    length: fc.oneof(fc.integer({ min: 1, max: 9000 }), fc.integer({ min: 1, max: 90_000 })),
  });
  const property = fc.property(
    fc.array(fc.oneof(record, record, fc.constantFrom('take', 'lend')), { size: 'large' }),
    (all) => {
      const queue = new PriorityQueue({ lose: expect.unreachable }, 1e9);
      const [given, taken] = [[], []];
      const reused = Buffer.alloc(90_000);
      all.forEach((step, time) => {
        if (step === 'take') taken.push(...queue.take(3, 10_000));
        else if (step === 'lend') queue.restore(queue.lend(4, 20_000));
        else {
          given.push({ ...step, time, clockTime: time + 0.5, traceFlags: time % 2 });
          queue.push({ ...given.at(-1), bytes: reused.fill(time).subarray(0, step.length) });
        }
      });
      taken.push(...queue.take(Infinity));
      expect(taken).toMatchObject(given);
      expect(taken.every(({ bytes, length, time }) => bytes.equals(Buffer.alloc(length, time)))).toBe(true);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 60 });
});

test.each([8200, 17_000, 33_000, 66_000])('records of %i bytes between small ones waste little memory', (length) => {
  const queue = new PriorityQueue({ lose: expect.unreachable }, 1e9);
  for (let n = 0; n < 200; n++) {
    const bytes = Buffer.alloc(n % 2 ? length : 300);
    queue.push({ bytes, length: bytes.length, severityNumber: 9, time: n });
  }
  const buffers = new Set(queue.take(Infinity).map((queued) => queued.bytes.buffer));
  const used = [...buffers].reduce((sum, { byteLength }) => sum + byteLength, 0);
  expect(used / (100 * (length + 300))).toBeLessThan(1.2);
});
