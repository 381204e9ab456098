import { expect, it } from 'vitest';
import { awkwardMetrics } from './awkward-metrics.js';
import { samplesIn } from './harness.js';

it.each([
  ['air_celsius_bucket', [0, 0, 1, 1], [0, 0, 1, 1]],
  ['air_celsius_sum', [5], []],
  ['air_celsius_count', [1], []],
  ['theirs_sum', [1], []],
  ['drift_seconds_sum', [-2, 2], [2]],
  ['drift_seconds_count', [1, 1], [1]],
  ['skew_seconds', [-2, 2], [2]],
  ['skew_seconds_sum', [-2, 2], [2]],
  ['skew_seconds_count', [1, 1], [1, 1]],
  ['orders_total', [1], [1]],
  ['orders_created_total', [1], [1]],
  ['moves', [-1], [-1]],
])('%s is %j in Prometheus text and %j in OpenMetrics', async (name, ...expected) => {
  const { metrics } = awkwardMetrics();
  const texts = [await metrics.text(), await metrics.text('openmetrics')];
  expect(texts.map((text) => samplesIn(text, name).map(({ value }) => value))).toEqual(expected);
});

it('quotes in HELP are escaped only in OpenMetrics', async () => {
  const { metrics } = awkwardMetrics();
  expect(await metrics.text()).toContain(String.raw`# HELP air_celsius Say "so" in C:\\new\nor "not".`);
  expect(await metrics.text('openmetrics')).toContain(
    String.raw`# HELP air_celsius Say \"so\" in C:\\new\nor \"not\".`,
  );
});
