import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { Registry } from 'prom-client';
import { describe, expect, it, vi } from 'vitest';
import { runProgram, scratchFolder } from '../support/programs.js';
import { samplesIn, serve, setUp } from './harness.js';
import { startCluster } from './start-cluster.js';

const DEPTH = { name: 'depth', help: 'Depth.' };
const BY_QUEUE = { ...DEPTH, labels: ['queue'] };

describe('collect', () => {
  it.each([
    ['its argument', (next) => (gauge) => gauge.set(next())],
    [
      'this',
      (next) =>
        function () {
          this.set(next());
        },
    ],
    ['its result', (next) => () => next()],
    ['a promise', (next) => () => pause(2).then(next)],
  ])('sets the gauge at each reading, through %s', async (_, collectWith) => {
    const { metrics, samples } = setUp();
    let calls = 0;
    metrics.gauge({ ...DEPTH, collect: collectWith(() => ++calls) });
    expect([calls, await samples('depth'), await samples('depth')]).toEqual([0, [{ value: 1 }], [{ value: 2 }]]);
  });

  it.each([
    ['12', DEPTH],
    [12n, DEPTH],
    [null, DEPTH],
    [{ count: 12 }, DEPTH],
    [12, BY_QUEUE],
  ])('warns of a result that cannot be set: %o', async (value, definition) => {
    const { metrics, samples, events } = setUp();
    metrics.gauge({ ...definition, collect: async () => value });
    expect(await samples('depth')).toEqual(definition === DEPTH ? [{ value: 0 }] : []);
    expect(events()).toEqual(['metrics.value.ignored']);
  });

  it("runs for a scrape, a text file, a push and the application's own registry", async () => {
    const registry = new Registry();
    const { metrics } = setUp({ registry });
    let calls = 0;
    metrics.gauge({ ...BY_QUEUE, collect: async (gauge) => gauge.set({ queue: 'a' }, await pause(1, ++calls)) });
    const texts = [await (await fetch(await serve(metrics.handler))).text()];
    const path = join(scratchFolder(), 'a.prom');
    await metrics.writeTextFile(path);
    texts.push(readFileSync(path, 'utf8'));
    const url = await serve(async (request, response) => response.end(String(texts.push(await textOf(request)))));
    await metrics.push({ url });
    texts.push(await registry.metrics());
    expect(texts.map((text) => samplesIn(text, 'depth')[0].value)).toEqual([1, 2, 3, 4]);
  });

  it.each([
    ['throws', () => JSON.parse('')],
    ['rejects', async () => JSON.parse('')],
  ])('that %s costs only its own gauge, with one warning for each outage', async (_, fail) => {
    const { metrics, samples, logging } = setUp();
    const collect = vi
      .fn(() => 1)
      .mockImplementationOnce(fail)
      .mockImplementationOnce(fail);
    metrics.gauge({ ...DEPTH, collect }).set(9);
    metrics.gauge({ name: 'other', help: 'Other.', collect: () => 2 });
    expect([await samples('depth'), await samples('other'), await samples('depth')]).toEqual([
      [],
      [{ value: 2 }],
      [{ value: 1 }],
    ]);
    collect.mockImplementationOnce(fail);
    await metrics.text();
    const attributes = { 'event.name': 'metrics.collect.failed', 'metric.name': 'depth', 'error.type': 'SyntaxError' };
    expect(logging.records).toMatchObject(Array(2).fill({ severityText: 'WARN', attributes }));
  });

  it('that hangs does not end or hold up a program, and is tried again', () => {
    const { stdout, status } = runProgram(`
      import { createLogging } from 'barograph';
      import { createMetrics } from 'barograph/metrics';
      const metrics = createMetrics(createLogging({ service: { name: 'm', version: '1' } }));
      let calls = 0;
      metrics.gauge({ name: 'depth', help: 'Depth.', collect: () => (calls++ ? 5 : new Promise(() => {})) });
      for (const _ of [1, 2]) console.log(JSON.stringify((await metrics.text()).match(/^depth.*/gm)));
    `);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/took over 2000 ms.*\nnull\n\["depth\S* 5"\]\n$/)]);
  });

  it('is called once for readings that overlap, and only the latest definition of it', async () => {
    const { metrics, samples } = setUp();
    const collect = vi.fn(async (gauge) => {
      gauge.reset();
      gauge.inc({ queue: await pause(2, 'a') });
    });
    metrics.gauge({ ...BY_QUEUE, collect });
    metrics.gauge({ ...BY_QUEUE, collect });
    const readings = await Promise.all([samples('depth'), samples('depth')]);
    expect([readings, collect.mock.calls.length]).toEqual([Array(2).fill([{ queue: 'a', value: 1 }]), 1]);
  });

  it("runs in each worker of a cluster, and one that hangs leaves that worker's other metrics", async () => {
    const { command, scrape } = await startCluster();
    const values = (text, name) => samplesIn(text, name).map(({ value }) => value);
    expect(values(await scrape(), 'depth')).toEqual([100, 200]);
    await command('stick');
    const text = await command('text');
    expect([values(text, 'depth'), values(text, 'moves_total')]).toEqual([[200], [100, 200]]);
  });

  it('must be a function, and is only for gauges', () => {
    const { metrics } = setUp();
    expect(() => metrics.gauge({ ...DEPTH, collect: 5 })).toThrow('metrics.gauge collect must be a function');
    expect(() => metrics.counter({ name: 'a_total', help: 'A.', collect() {} })).toThrow('has no option "collect"');
  });
});

describe('remove and reset', () => {
  it('remove ends one series, and makes room for another', async () => {
    const { metrics, samples, events } = setUp();
    const { set, inc, remove } = metrics.gauge({ ...DEPTH, labels: ['site', 'queue'], maxSeries: 2 });
    set({ site: 'a', queue: 0 }, 7);
    for (let queue = 1; queue < 50; queue++) {
      set({ site: 'a', queue }, 5);
      remove({ queue: String(queue), site: 'a' });
    }
    inc({ site: 'a', queue: 1 });
    expect(await samples('depth')).toEqual([
      { site: 'a', queue: '0', value: 7 },
      { site: 'a', queue: '1', value: 1 },
    ]);
    expect(events()).toEqual([]);
  });

  it('remove finds a series whose label was redacted, and ignores labels that have none', async () => {
    const { metrics, samples } = setUp();
    const gauge = metrics.gauge(BY_QUEUE);
    for (const queue of ['a', 'ada@example.org']) gauge.set({ queue }, 1);
    const hostile = new Proxy({}, { get: () => JSON.parse('') });
    for (const labels of [{ queue: 'ada@example.org' }, { queue: 'b' }, { queue: {} }, {}, undefined, null, hostile])
      gauge.remove(labels);
    expect(await samples('depth')).toEqual([{ queue: 'a', value: 1 }]);
  });

  it('reset ends every series, the overflow series too', async () => {
    const { metrics, samples } = setUp();
    const gauge = metrics.gauge({ ...BY_QUEUE, maxSeries: 1 });
    for (const queue of ['a', 'b']) gauge.inc({ queue });
    gauge.reset();
    expect(await samples('depth')).toEqual([]);
    for (const queue of ['b', 'a']) gauge.inc({ queue });
    expect(await samples('depth')).toEqual([
      { queue: 'b', value: 1 },
      { queue: '__overflow__', value: 1 },
    ]);
  });

  it('without labels, reset gives 0 and remove gives no value until the next one', async () => {
    const { metrics, samples } = setUp();
    const gauge = metrics.gauge(DEPTH);
    const seen = [];
    for (const step of [() => gauge.set(3), gauge.reset, gauge.remove, gauge.inc]) {
      step();
      seen.push(await samples('depth'));
    }
    expect(seen).toEqual([[{ value: 3 }], [{ value: 0 }], [], [{ value: 1 }]]);
  });
});
