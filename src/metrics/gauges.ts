import { withTimeout } from '../internal/timers.js';
import type { Logger } from '../library/logger.js';
import type { Defined } from './families.js';
import type { Gauge, GaugeDefinition } from './instruments.js';
import { gaugeOf } from './recording.js';

/** Under the 3 s for which a cluster's primary waits, so that a worker's other metrics still arrive. */
const COLLECT_TIMEOUT_MS = 2000;

/** The calls of an application's gauge. The `collect` of a later definition replaces that of an earlier one. */
export function collectedGauge<Label extends string>(
  defined: Defined,
  { name, collect }: GaugeDefinition<Label>,
  logger: Logger,
): Required<Gauge<Label>> {
  const gauge = gaugeOf<Label>(defined);
  if (!collect) return gauge;
  let running: Promise<boolean> | undefined;
  let wasRead = true;

  const read = async (): Promise<void> => {
    const value: unknown = await collect.call(gauge, gauge);
    if (value === undefined) return;
    if (defined.table.only) gaugeOf<never>(defined).set(value as number);
    else if (typeof value !== 'object') defined.table.warn('value', 'with labels, call set in collect');
  };

  async function refresh(): Promise<boolean> {
    const [outcome] = (await withTimeout(Promise.allSettled([read()]), COLLECT_TIMEOUT_MS)) ?? [];
    if (wasRead && outcome?.status !== 'fulfilled') {
      const attributes = { 'event.name': 'metrics.collect.failed', 'metric.name': name, error: outcome?.reason };
      const reason = outcome ? 'failed' : `took over ${COLLECT_TIMEOUT_MS} ms`;
      logger.warn(`A gauge is left out: its collect ${reason}`, attributes);
    }
    wasRead = outcome?.status === 'fulfilled';
    running = undefined;
    return wasRead;
  }

  // Scrapes that overlap share one call, so that neither sees the gauge between a `reset` and a `set`.
  defined.refreshers.set(defined.table, () => (running ??= refresh()));
  return gauge;
}
