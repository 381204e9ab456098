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
        expect(queue.take(1)[0]?.entry.time).toBe(oldest);
        held.delete(oldest);
      } else {
        held.set(time, step);
        queue.push({ bytes: Buffer.alloc(50), length: step.bytes, severityNumber: step.severity, time });
      }
      expect(queue.size).toBe(held.size);
      expect([...held.values()].reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThanOrEqual(100);
    });
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});
