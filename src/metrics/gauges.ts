import { withTimeout } from '../internal/timers.js';
import type { Logger } from '../library/logger.js';
import type { Families } from './families.js';
import type { Gauge, GaugeDefinition } from './instruments.js';
import { gaugeOf } from './recording.js';

/** Under the 3 s for which a cluster's primary waits, so that a worker's other metrics still arrive. */
const COLLECT_TIMEOUT_MS = 2000;

/** Defines an application's gauge. The `collect` of a later definition replaces that of an earlier one. */
export function defineGauge<Label extends string>(
  families: Families,
  definition: GaugeDefinition<Label>,
  logger: Logger,
): Required<Gauge<Label>> {
  const defined = families.define('gauge', definition);
  const gauge = gaugeOf<Label>(defined);
  const { name, collect } = definition;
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
    let isRead = false;
    const attributes: Record<string, unknown> = { 'event.name': 'metrics.collect.failed', 'metric.name': name };
    let reason = `took over ${COLLECT_TIMEOUT_MS} ms`;
    try {
      await withTimeout(
        read().then(() => {
          isRead = true;
        }),
        COLLECT_TIMEOUT_MS,
      );
    } catch (error) {
      reason = 'failed';
      attributes.error = error;
    }
    if (wasRead && !isRead) logger.warn(`A gauge is left out: its collect ${reason}`, attributes);
    wasRead = isRead;
    running = undefined;
    return isRead;
  }

  // Scrapes that overlap share one call, so that neither sees the gauge between a `reset` and a `set`.
  defined.refreshers.set(defined.table, () => (running ??= refresh()));
  return gauge;
}
