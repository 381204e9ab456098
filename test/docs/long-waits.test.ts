// Waits that the docs promise and that are too long for a test, with the sinks' own clock moved forward.
import { expect, test, vi } from 'vitest';
import { LossTracker } from '../../src/delivery/loss-tracker.js';
import { exporting } from '../otel/exporting.js';
import { eventually, startReceiver } from '../otel/receiver.js';

const clock = vi.hoisted(() => ({ skipped: 0 }));

vi.mock('../../src/internal/timers.js', async (original) => {
  const timers = await original();
  return { ...timers, realNow: () => timers.realNow() + clock.skipped };
});

test('a sink that works but never empties its queue reports its gap after ten seconds', () => {
  const reportGaps = vi.fn();
  const tracker = new LossTracker({ lost() {}, reportGaps });
  tracker.lose({ time: 0, severityNumber: 9 }, 'queue_full');
  tracker.advance(1);
  expect(reportGaps).not.toHaveBeenCalled();
  clock.skipped += 10_001;
  tracker.advance(1);
  expect(reportGaps).toHaveBeenCalledOnce();
});

test('a pause that an OTLP receiver asks for ends after 15 minutes', async () => {
  const receiver = await startReceiver((_, index) => index || { status: 429, headers: { 'retry-after': '86400' } });
  const { logger, flush, errors } = exporting({ url: receiver.url });
  logger.info('Patient');
  await eventually(() => expect(errors).toHaveLength(1));
  clock.skipped += 13 * 60_000;
  await flush();
  expect(receiver.requests).toHaveLength(1);
  clock.skipped += 2 * 60_000;
  await flush();
  expect(receiver.records).toMatchObject([{ body: 'Patient' }]);
});
