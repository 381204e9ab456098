import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { Agent } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { factsOf } from '../../src/delivery/managed-sink.js';
import { addRequestAttributes } from '../../src/http/index.js';
import { withContext } from '../../src/index.js';
import { REQUEST_OBSERVER } from '../../src/internal/globals.js';
import { currentRequest } from '../../src/logging/context/frames.js';
import { FRAMEWORKS } from './frameworks.js';
import { LONG_WAIT, rawGet, recording, SPAN_ID, send, sendRaw, TRACE_ID, TRACEPARENT } from './harness.js';

async function* ticks() {
  for (;;) yield await pause(2, 'data: tick\n\n');
}

describe.each(Object.entries(FRAMEWORKS))('with %s', (name, start) => {
  async function started(handle = () => 200, options = {}, loggingOptions = {}) {
    const recorded = recording(loggingOptions);
    const port = await start(recorded.logger, options, (id) => handle(id, recorded.logger));
    recorded.records.length = 0;
    return { ...recorded, port };
  }

  async function working(id, logger) {
    await pause(id.length % 3);
    logger.info('Working', { id });
    return 200;
  }

  test('a request gets one record, with no header, query or body in it', async () => {
    const { port, records, accessRecords } = await started();
    const headers = { 'x-request-id': 'req-1', traceparent: TRACEPARENT, 'user-agent': 'probe' };
    const response = await send(port, '/items/7?page=2', { headers, body: '{"colour":"red"}' });
    const [record] = await accessRecords();
    expect(response.headers['x-request-id']).toBe('req-1');
    expect(records).toMatchObject([
      { severityText: 'INFO', body: 'Request completed', traceId: TRACE_ID, spanId: SPAN_ID },
    ]);
    expect(record.attributes).toEqual({
      'request.id': 'req-1',
      'event.name': 'http.request.completed',
      'http.request.method': 'POST',
      'http.route': '/items/:id',
      'url.path': '/items/7',
      'http.response.status_code': 200,
      'http.server.request.duration': expect.toSatisfy((seconds) => seconds > 0 && seconds < 60),
    });
  });

  test('allow-listed headers, parameters and fields are logged, and still redacted', async () => {
    const options = {
      headers: ['User-Agent', 'cookie', 'absent'],
      responseHeaders: ['x-request-id'],
      query: ['page'],
      body: ['colour', 'password'],
    };
    const { port, accessRecords } = await started(undefined, options);
    const headers = { 'user-agent': 'probe', cookie: 'sid=hidden', 'x-other': 'hidden', 'x-request-id': 'r' };
    await send(port, '/items/7?q=hidden&page=2', {
      headers,
      body: JSON.stringify({ colour: 'red', password: 'hidden', note: 'hidden' }),
    });
    const [{ attributes }] = await accessRecords();
    expect(attributes).toMatchObject({
      'http.request.header.user-agent': ['probe'],
      'http.response.header.x-request-id': ['r'],
      'url.query': 'page=2',
      'http.request.body': { colour: 'red', password: '[REDACTED]' },
    });
    expect(JSON.stringify(attributes)).not.toContain('hidden');
  });

  test.each([
    [302, 'INFO', undefined],
    [403, 'WARN', undefined],
    [503, 'ERROR', '503'],
  ])('status %i is logged at %s', async (status, severityText, type) => {
    const { port, accessRecords } = await started(() => status);
    await send(port, '/items/7');
    const [record] = await accessRecords();
    expect([record.severityText, record.attributes['error.type']]).toEqual([severityText, type]);
  });

  test('an unmatched path has no route, and its query is nowhere', async () => {
    const { port, records, accessRecords } = await started();
    await send(port, '/nowhere?q=hidden');
    const [{ attributes }] = await accessRecords();
    expect(attributes).toMatchObject({ 'url.path': '/nowhere', 'http.response.status_code': 404 });
    expect(JSON.stringify(records)).not.toMatch(/hidden|http\.route/);
  });

  test('a thrown error is logged once, with its stack and route', async () => {
    const { port, records, accessRecords } = await started(() => Promise.reject(new RangeError('no stock')));
    const response = await send(port, '/items/7', { headers: { 'x-request-id': 'r' } });
    // What a fetch handler throws is for its server to answer.
    expect([response.status, response.headers['x-request-id']]).toEqual([
      500,
      name === 'a fetch handler' ? undefined : 'r',
    ]);
    await accessRecords();
    const attributes = {
      'event.name': 'http.request.failed',
      'http.route': '/items/:id',
      'error.type': 'RangeError',
      'exception.stacktrace': expect.stringContaining('no stock\n    at '),
    };
    expect(records).toMatchObject([{ severityText: 'ERROR', attributes }]);
  });

  test('a thrown string is logged too', async () => {
    const { port, accessRecords } = await started(() => Promise.reject('no stock'));
    await send(port, '/items/7');
    expect(await accessRecords()).toMatchObject([{ attributes: { 'exception.message': 'no stock' } }]);
  });

  test('ids never cross between concurrent requests with bodies on kept-alive connections', async () => {
    const { port, records, accessRecords } = await started(working);
    const agent = new Agent({ keepAlive: true, maxSockets: 4 });
    const ids = Array.from({ length: 40 }, (_, index) => `r${index ** 2}`);
    const traced = (id) => id.length % 2 === 0;
    const headersOf = (id) => ({ 'x-request-id': id, ...(traced(id) && { traceparent: TRACEPARENT }) });
    await Promise.all(ids.map((id) => send(port, `/items/${id}`, { agent, headers: headersOf(id), body: '{"a":1}' })));
    await accessRecords(40);
    expect(records).toHaveLength(80);
    for (const { attributes, traceId } of records) {
      const id = attributes.id ?? attributes['url.path'].slice('/items/'.length);
      expect([attributes['request.id'], traceId]).toEqual([id, traced(id) ? TRACE_ID : undefined]);
    }
  });

  test('pipelined requests keep their own ids', async () => {
    const { port, records, accessRecords } = await started(working);
    const ids = ['aa', 'b', 'ccc'];
    sendRaw(port, ids.map((id) => rawGet(`/items/${id}`, id)).join(''));
    const ends = await accessRecords(3);
    expect(ends.map(({ attributes }) => [attributes['request.id'], attributes['event.name']]).sort()).toEqual(
      ids.map((id) => [id, 'http.request.completed']),
    );
    const own = records.filter(({ attributes }) => attributes.id === attributes['request.id']);
    expect(own).toHaveLength(3);
  });

  // A server gives a waiting request's signal no word of its connection.
  test.skipIf(name.includes('fetch'))(
    'when the client leaves, each of its pipelined requests is logged as aborted',
    async () => {
      const hang = vi.fn(() => new Promise(() => {}));
      const { port, accessRecords } = await started(hang);
      const socket = sendRaw(port, rawGet('/items/1', 'a') + rawGet('/items/2', 'b'));
      await vi.waitFor(() => expect(hang).toHaveBeenCalledTimes(2), LONG_WAIT);
      socket.destroy();
      const ends = await accessRecords(2);
      expect(ends.map(({ attributes }) => attributes['request.id']).sort()).toEqual(['a', 'b']);
      for (const record of ends) {
        expect(record).toMatchObject({ severityText: 'WARN', attributes: { 'event.name': 'http.request.aborted' } });
        expect(record.attributes).not.toHaveProperty(['http.response.status_code']);
      }
    },
  );

  test('an upload that is broken off gets one record, with no error and no status', async () => {
    const { port, records, accessRecords } = await started();
    sendRaw(
      port,
      'POST /items/1 HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\ncontent-length: 99\r\n\r\n{',
    ).end();
    await accessRecords();
    await send(port, '/items/2');
    await accessRecords(2);
    expect(records.map(({ body }) => body)).toEqual(['Request aborted', 'Request completed']);
    expect(Object.keys(records[0].attributes).filter((key) => /status|error|exception/.test(key))).toEqual([]);
  });

  test('a client that leaves before the answer has aborted, and the route is known', async () => {
    const hang = vi.fn(() => new Promise(() => {}));
    const { port, accessRecords } = await started(hang);
    const socket = sendRaw(port, rawGet('/items/1'));
    await vi.waitFor(() => expect(hang).toHaveBeenCalled(), LONG_WAIT);
    socket.destroy();
    const [record] = await accessRecords();
    expect(record).toMatchObject({
      severityText: 'WARN',
      attributes: { 'request.id': 'r', 'http.route': '/items/:id' },
    });
    expect(record.attributes).not.toHaveProperty(['http.response.status_code']);
  });

  test.each([
    ['text/csv', 'WARN', 'Request aborted', 'destroy'],
    ['text/csv', 'WARN', 'Request aborted', 'resetAndDestroy'],
    ['text/event-stream; charset=utf-8', 'INFO', 'Request completed', 'destroy'],
    ['text/event-stream', 'INFO', 'Request completed', 'resetAndDestroy'],
  ])('a client that closes a stream of %s is logged at %s as "%s" (%s)', async (type, severityText, body, close) => {
    const { port, records, accessRecords } = await started(() => ({ type, chunks: ticks() }));
    const socket = sendRaw(port, rawGet('/items/1'));
    await once(socket, 'data');
    expect(records).toEqual([]);
    socket[close]();
    await accessRecords();
    await pause(10);
    expect(records).toMatchObject([{ severityText, body, attributes: { 'http.response.status_code': 200 } }]);
  });

  test('a streamed body is logged when it ends, and as failed if it fails', async () => {
    async function* chunks(id, logger) {
      yield 'a';
      await pause(20);
      if (id === 'bad') throw new Error('boom');
      logger.info('Last chunk');
      yield 'b';
    }
    const { port, records, accessRecords } = await started((...given) => ({
      type: 'text/csv',
      chunks: chunks(...given),
    }));
    const quiet = vi.spyOn(console, 'error').mockImplementation(() => {});
    expect((await send(port, '/items/good')).text).toBe('ab');
    await expect(send(port, '/items/bad')).rejects.toThrow();
    await accessRecords(2);
    quiet.mockRestore();
    expect(records).toMatchObject([
      { body: 'Last chunk' },
      { body: 'Request completed' },
      { severityText: 'ERROR', attributes: { 'http.response.status_code': 200, 'exception.message': 'boom' } },
    ]);
  });

  test.each([
    ['01', 1],
    ['00', 0],
  ])("the flags %s of a traceparent are the records' flags", async (flags, traceFlags) => {
    const found = [];
    const write = (record) => record.traceId && found.push(factsOf(record).traceFlags);
    const { port } = await started(working, {}, { sinks: [{ write }] });
    await send(port, '/items/7', { headers: { traceparent: TRACEPARENT.slice(0, -2) + flags } });
    await expect.poll(() => found, LONG_WAIT).toEqual([traceFlags, traceFlags]);
  });

  test('an unknown method is _OTHER, beside the original', async () => {
    const { port, accessRecords } = await started();
    await send(port, '/items/7', { method: 'PURGE' });
    expect(await accessRecords()).toMatchObject([
      { attributes: { 'http.request.method': '_OTHER', 'http.request.method_original': 'PURGE' } },
    ]);
  });

  test("added attributes reach their own request's later records and its own, redacted, and no other's", async () => {
    const { port, records, accessRecords } = await started(async (id, logger) => {
      logger.info('Before', { id });
      await pause(id.length % 3);
      if (id.endsWith('1')) withContext({ step: 1 }, () => addRequestAttributes({ 'user.id': id, password: id }));
      return working(id, logger);
    });
    const agent = new Agent({ keepAlive: true, maxSockets: 3 });
    await Promise.all(Array.from({ length: 30 }, (_, index) => send(port, `/items/u${index ** 2}`, { agent })));
    await accessRecords(30);
    expect(records).toHaveLength(90);
    for (const { body, attributes } of records) {
      const id = attributes.id ?? attributes['url.path'].slice('/items/'.length);
      const added = body !== 'Before' && id.endsWith('1') ? [id, '[REDACTED]'] : [undefined, undefined];
      expect([attributes['user.id'], attributes.password]).toEqual(added);
    }
  });

  test('a request takes attributes and errors while it is open, and not after its record', async () => {
    let late = (): unknown => 'not called';
    const { port, accessRecords } = await started(() => {
      currentRequest().fail(new Error('met'));
      late = AsyncResource.bind(() => [addRequestAttributes({ late: true }), currentRequest().fail]);
      return 200;
    });
    await send(port, '/items/7');
    expect(await accessRecords()).toMatchObject([{ severityText: 'WARN', attributes: { 'exception.message': 'met' } }]);
    expect(late()).toEqual([false, undefined]);
  });

  test.each([
    ['debug', ['DEBUG', 'WARN', 'ERROR']],
    ['silent', ['WARN', 'ERROR']],
    [
      ({ url }, { status, route }) => (url.includes('/items/') && route && status === 404 ? 'info' : undefined),
      ['INFO', 'INFO', 'ERROR'],
    ],
  ])('the level option chooses the level of the record (%#)', async (level, levels) => {
    const { port, accessRecords } = await started(Number, { level });
    for (const status of [200, 404, 500]) await send(port, `/items/${status}`);
    expect((await accessRecords(levels.length)).map(({ severityText }) => severityText)).toEqual(levels);
  });

  test("with debugOnError, a failed request's DEBUG records come before its own, and a success leaves none", async () => {
    async function handle(id, logger) {
      logger.debug(`Began ${id}`);
      await pause(2);
      logger.debug(`Ended ${id}`);
      if (id === 'thrown') throw new Error('boom');
      return Number(id);
    }
    const { port, records, accessRecords } = await started(handle, {}, { level: 'info', debugOnError: true });
    await Promise.all(['200', '500', '404', 'thrown'].map((id) => send(port, `/items/${id}`)));
    await accessRecords(4);
    expect(records).toHaveLength(8);
    for (const id of ['500', 'thrown']) {
      const at = records.findIndex(({ attributes }) => attributes['url.path'] === `/items/${id}`);
      const attributes = { 'request.id': records[at].attributes['request.id'], 'logging.held': true };
      expect(records.slice(at - 2, at)).toMatchObject([
        { body: `Began ${id}`, attributes },
        { body: `Ended ${id}`, attributes },
      ]);
    }
  });

  test('the metrics hear of the start and the end of each request that is not skipped', async () => {
    const observer = { started: vi.fn(), ended: vi.fn() };
    const options = { metrics: { [REQUEST_OBSERVER]: observer }, skip: ['/items/health'] };
    const { port, accessRecords } = await started(undefined, options);
    for (const path of ['/items/health', '/items/7', '/nowhere']) await send(port, path);
    await accessRecords(2);
    expect(observer.started).toHaveBeenCalledTimes(2);
    expect(observer.ended.mock.calls).toMatchObject([
      [{ method: 'GET', route: '/items/:id', status: 200, aborted: false, broken: false }],
      [{ route: undefined, status: 404 }],
    ]);
  });

  test.each([[['/items/health']], [({ url }) => url.includes('health')]])(
    'a skipped request keeps its id, and has a record only if it throws (%#)',
    async (skip) => {
      const handle = vi.fn(working).mockImplementationOnce(working).mockRejectedValueOnce(new Error('down'));
      const { port, records, accessRecords } = await started(handle, { skip });
      await send(port, '/items/health?deep', { headers: { 'x-request-id': 'h' } });
      await send(port, '/items/health');
      await accessRecords();
      expect(records).toMatchObject([
        { body: 'Working', attributes: { 'request.id': 'h' } },
        { body: 'Request failed' },
      ]);
    },
  );
});
