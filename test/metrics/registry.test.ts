import fc from 'fast-check';
import { AggregatorRegistry, Counter, collectDefaultMetrics, Gauge, Histogram, Registry, register } from 'prom-client';
import { expect, it } from 'vitest';
import { createMetrics } from '../../src/metrics/index.js';
import { samplesIn, serve, setUp } from './harness.js';

const MOVES = { name: 'moves_total', help: 'Moves.' };

it('the global registry is left alone', () => {
  setUp({ processMetrics: true }).metrics.counter(MOVES);
  expect(register.getMetricsAsArray()).toEqual([]);
});

it.each([Registry.PROMETHEUS_CONTENT_TYPE, Registry.OPENMETRICS_CONTENT_TYPE])(
  'a registry of %s keeps its format and its metrics, in whatever order the formats are read',
  async (contentType) => {
    const registry = new Registry(contentType);
    registry.setDefaultLabels({ site: 'a' });
    new Counter({ name: 'theirs_total', help: 'Theirs.', registers: [registry] }).inc(2);
    const { metrics } = setUp({ registry });
    metrics.counter(MOVES).inc();
    const read = () => [metrics.text('openmetrics'), registry.metrics(), metrics.text()];
    const texts = await Promise.all([...read(), ...read()]);
    for (const text of texts) {
      expect(samplesIn(text, 'theirs_total')).toEqual([{ site: 'a', value: 2 }]);
      expect(samplesIn(text, 'moves_total')).toEqual([{ service: 'mover', environment: 'prod', site: 'a', value: 1 }]);
    }
    expect(texts[3]).toMatch(/# TYPE moves counter\n.*# EOF\n$/s);
    expect(texts[5]).toContain('# TYPE moves_total counter\n');
    expect(registry.contentType).toBe(contentType);
  },
);

it('two services share one registry, each with its own series', async () => {
  const registry = new Registry();
  const both = ['one', 'two'].map((name) =>
    setUp({ registry, processMetrics: true }, { service: { name, version: '1' } }),
  );
  for (const { metrics } of both) metrics.operation('move', () => {});
  const text = await registry.metrics();
  expect(samplesIn(text, 'service_requests_total')).toMatchObject([{ service: 'one' }, { service: 'two' }]);
  expect(samplesIn(text, 'process_cpu_seconds_total')).toHaveLength(1);
  expect(both.flatMap(({ events }) => events())).toEqual([]);
});

it('one Logging instance that is given twice has its records counted once', async () => {
  const registry = new Registry();
  const { logging, metrics, samples } = setUp({ registry });
  for (const each of [metrics, createMetrics(logging, { registry })]) each.counter(MOVES).inc();
  logging.logger.info('Moved');
  expect(await samples('moves_total')).toEqual([{ value: 2 }]);
  expect(await samples('barograph_log_records_total')).toContainEqual({ severity: 'INFO', value: 1 });
});

it('metrics that a registry has already are kept', async () => {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  for (const name of ['service_requests_total', 'moves_total'])
    new Counter({ name, help: 'X.', registers: [registry] });
  const { metrics, samples, events } = setUp({ registry, processMetrics: true });
  metrics.operation('move', () => {});
  expect(await samples('service_requests_total')).toEqual([{ value: 0 }]);
  expect(events()).toEqual(['metrics.builtin.displaced']);
  expect(() => metrics.counter(MOVES)).toThrow('already a metric from elsewhere');
});

it('a collector that throws gives a 500 and an error record', async () => {
  const registry = new Registry();
  new Gauge({ name: 'depth', help: 'Depth.', registers: [registry], collect: () => Promise.reject(new Error('Down')) });
  const { metrics, logging } = setUp({ registry });
  expect((await fetch(await serve(metrics.handler))).status).toBe(500);
  expect(logging.records).toMatchObject([{ severityText: 'ERROR', attributes: { 'exception.message': 'Down' } }]);
});

it("a histogram counts as prom-client's own does", async () => {
  const buckets = [-2, 0, 0.5, 10];
  const value = fc.oneof(fc.constantFrom(...buckets), fc.double({ min: -20, max: 20, noNaN: true }));
  const calls = fc.sample(fc.tuple(fc.record({ site: fc.constantFrom('a', 'b') }), value), { seed: 3, numRuns: 500 });
  const registry = new Registry();
  const definition = { help: 'X.', buckets };
  const theirs = new Histogram({ ...definition, name: 'theirs', labelNames: ['site'], registers: [registry] });
  const { metrics, samples } = setUp({ registry });
  const ours = metrics.histogram({ ...definition, name: 'ours', labels: ['site'] });
  for (const call of calls) for (const histogram of [theirs, ours]) histogram.observe(...call);
  expect(await samples('ours_bucket')).toHaveLength(10);
  for (const part of ['bucket', 'sum', 'count']) {
    expect(await samples(`ours_${part}`)).toEqual(await samples(`theirs_${part}`));
  }
});

it.each([
  ['prometheus', Registry.PROMETHEUS_CONTENT_TYPE],
  ['openmetrics', Registry.OPENMETRICS_CONTENT_TYPE],
])('the %s text is the one that prom-client writes', async (format, contentType) => {
  const registry = new Registry(contentType);
  const enableExemplars = format === 'openmetrics';
  const counter = new Counter({ name: 'theirs_total', help: 'A\\b\nc.', enableExemplars, registers: [registry] });
  counter.inc(enableExemplars ? { value: 1, exemplarLabels: { trace: 'a' } } : 1);
  new Gauge({ name: 'floor', help: 'Floor.', registers: [registry] }).set(-Infinity);
  const { metrics } = setUp({ registry });
  metrics.operation('"C:\\new"\n', () => {});
  metrics.summary({ name: 'run_seconds', help: 'Run.', justification: 'Exact.' }).observe(1e21);
  expect(await metrics.text(format)).toBe(await registry.metrics());
});

it("a registry can be reset, and added up by prom-client's aggregator", async () => {
  const registry = new Registry();
  const { metrics } = setUp({ registry });
  metrics.operation('move', () => {});
  registry.resetMetrics();
  metrics.operation('move', () => {});
  const json = await registry.getMetricsAsJSON();
  const text = await AggregatorRegistry.aggregate([json, json]).metrics();
  for (const name of ['service_requests_total', 'service_request_duration_seconds_count']) {
    expect(samplesIn(text, name)).toMatchObject([{ value: 2 }]);
  }
});

it("a metric that is taken from the registry records as prom-client's does, by the same rules", async () => {
  const registry = new Registry();
  const { metrics, samples, events } = setUp({ registry });
  const shared = { help: 'X.', labels: ['site'] };
  metrics.counter({ ...shared, name: 'moves_total' }).inc({ site: 'a' });
  metrics.gauge({ name: 'depth', help: 'X.' });
  metrics.histogram({ ...shared, name: 'move_seconds' }).observe({ site: 'a' }, 1);
  const [moves, depth, seconds] = ['moves_total', 'depth', 'move_seconds'].map((name) =>
    registry.getSingleMetric(name),
  );
  moves.inc({ service: 'mover', environment: 'prod', site: 'b' }, 2);
  moves.labels('a').inc();
  depth.set(5);
  depth.dec();
  seconds.observe({ site: 'a' }, 2);
  seconds.labels({ site: 'a' }).startTimer()();
  expect(events()).toEqual([]);
  seconds.observe({ site: 'ann@example.com' }, 1);
  expect(await samples('moves_total')).toEqual([
    { site: 'a', value: 2 },
    { site: 'b', value: 2 },
  ]);
  expect(await samples('depth')).toEqual([{ value: 4 }]);
  expect(await samples('move_seconds_count')).toEqual([
    { site: 'a', value: 3 },
    { site: '[REDACTED]', value: 1 },
  ]);
});

it("the timer of a gauge that is taken from the registry sets it, as prom-client's does", async () => {
  const registry = new Registry();
  const { metrics, samples } = setUp({ registry });
  metrics.gauge({ name: 'last_run_seconds', help: 'X.', labels: ['site'] });
  const value = registry.getSingleMetric('last_run_seconds').startTimer({ site: 'a' })();
  expect(await samples('last_run_seconds')).toEqual([{ site: 'a', value }]);
});

it("a gauge's methods do nothing to a histogram that is taken from the registry", async () => {
  const registry = new Registry();
  const { metrics, samples, events } = setUp({ registry });
  const histogram = metrics.histogram({ name: 'move_seconds', help: 'X.', labels: ['site'], maxSeries: 1 });
  for (const method of ['inc', 'dec', 'set']) registry.getSingleMetric('move_seconds')[method]({ site: 'a' }, 1);
  histogram.observe({ site: 'b' }, 1);
  expect([await samples('move_seconds_count'), events()]).toEqual([[{ site: 'b', value: 1 }], []]);
});
