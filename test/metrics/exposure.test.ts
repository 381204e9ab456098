import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text as bodyOf } from 'node:stream/consumers';
import Fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/programs.js';
import { samplesIn, serve, setUp } from './harness.js';

describe('the handler', () => {
  it.each([
    ['*/*', false],
    ['text/html', false],
    ['application/openmetrics-text;q=0', false],
    ['application/openmetrics-text;q=0.4, text/plain', false],
    ['Application/OpenMetrics-Text; version=1.0.0', true],
    ['application/openmetrics-text;version=1.0.0;q=0.5,text/plain;version=0.0.4;q=0.3,*/*;q=0.2', true],
  ])('answers Accept: %s with OpenMetrics: %s', async (accept, isOpenMetrics) => {
    const response = await fetch(await serve(setUp().metrics.handler), { headers: { accept } });
    const type = isOpenMetrics ? 'application/openmetrics-text; version=1.0.0' : 'text/plain; version=0.0.4';
    expect(response.headers.get('content-type')).toBe(`${type}; charset=utf-8`);
    expect((await response.text()).endsWith('# EOF\n')).toBe(isOpenMetrics);
  });

  it('takes only GET and HEAD', async () => {
    const url = await serve(setUp().metrics.handler);
    expect((await fetch(url, { method: 'HEAD' })).status).toBe(200);
    expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  });

  it('is a Fastify handler too', async () => {
    const response = await Fastify().get('/metrics', setUp().metrics.handler).inject('/metrics');
    expect([response.statusCode, response.body]).toEqual([200, expect.stringContaining('service_requests_total')]);
  });
});

describe('the text file', () => {
  it('is whole whenever it is read, and ends up with the newest values', async () => {
    const { metrics } = setUp();
    const folder = join(scratchFolder(), 'new');
    const path = join(folder, 'mover.prom');
    const moves = metrics.counter({ name: 'moves_total', help: 'Moves.' });
    await metrics.writeTextFile(path);
    let pending = 0;
    for (; pending < 10; pending++) {
      moves.inc();
      metrics.writeTextFile(path).then(() => pending--);
    }
    while (pending > 0) {
      expect(samplesIn(readFileSync(path, 'utf8'), 'moves_total')).toHaveLength(1);
      await new Promise(setImmediate);
    }
    expect(readFileSync(path, 'utf8')).toBe(await metrics.text());
    expect(readdirSync(folder)).toEqual(['mover.prom']);
    expect(statSync(path).mode & 0o777).toBe(0o644);
  });

  it('takes the writes of several createMetrics in turn, and holds up no other file', async () => {
    const [slow, quick] = ['slow', 'quick'].map((name) => setUp({}, { service: { name, version: '1' } }).metrics);
    const folder = scratchFolder();
    const [shared, other] = ['shared.prom', 'other.prom'].map((name) => join(folder, name));
    let release = () => {};
    const held = new Promise((resolve) => (release = resolve));
    slow.gauge({ name: 'depth', help: 'Depth.', collect: () => held });
    const writes = [slow.writeTextFile(shared), quick.writeTextFile(shared)];
    await quick.writeTextFile(other);
    release();
    await Promise.all(writes);
    expect(samplesIn(readFileSync(shared, 'utf8'), 'barograph_log_records_throttled_total')).toMatchObject([
      { service: 'quick' },
    ]);
  });

  it('that cannot be written gives a clear error, and leaves nothing behind', async () => {
    const { metrics } = setUp();
    const folder = scratchFolder();
    const path = join(folder, 'taken.prom');
    mkdirSync(path);
    await expect(metrics.writeTextFile(path)).rejects.toThrow(`could not write ${path}: EISDIR`);
    await expect(metrics.writeTextFile(join(folder, 'mover.txt'))).rejects.toThrow('ends in .prom');
    expect(readdirSync(folder)).toEqual(['taken.prom']);
  });
});

describe('a push', () => {
  it('puts the metrics under its job and grouping, with the credentials of the URL', async () => {
    const { metrics } = setUp();
    const seen = [];
    const url = await serve(async (request, response) => {
      seen.push(request.method, request.url, request.headers.authorization, await bodyOf(request));
      response.end();
    });
    await metrics.push({
      url: `${url.replace('//', '//ada:a%40b@')}/base/`,
      grouping: { dir: '/a', step: 2, zone: '' },
    });
    expect(seen).toEqual([
      'PUT',
      '/base/metrics/job/mover/dir@base64/L2E/step/2/zone@base64/=',
      `Basic ${btoa('ada:a@b')}`,
      await metrics.text(),
    ]);
  });

  it.each([
    ['it answered 400 Bad metric', (response) => response.writeHead(400).end('Bad metric\n'), 30_000],
    ['it answered 302', (response) => response.writeHead(302, { location: '/login' }).end(), 30_000],
    ['no answer within 50 ms', () => {}, 50],
    ['no answer within 200 ms', (response) => response.write('…'), 200],
    ['other side closed', (response) => response.socket.end(), 30_000],
  ])('rejects with "%s", and without the credentials', async (reason, answer, timeoutMs) => {
    const url = await serve((_request, response) => answer(response));
    const pushed = setUp().metrics.push({ url: url.replace('//', '//ada:word@'), timeoutMs });
    await expect(pushed).rejects.toThrow(`metrics.push to ${url} failed: ${reason}`);
  });

  it('refuses wrong options', async () => {
    const { push } = setUp().metrics;
    const url = await serve((_request, response) => response.end());
    await expect(push({ url: 'gateway' })).rejects.toThrow('http or https address');
    await expect(push({ url, jobName: 'a' })).rejects.toThrow('no option "jobName"');
    await expect(push({ url, job: '' })).rejects.toThrow('must not be empty');
    await expect(push({ url, grouping: { run_id: 'a' } })).rejects.toThrow('unbounded identifier');
    await expect(push({ url, headers: { key: 'a\nb' } })).rejects.toThrow('valid header names and values');
  });
});
