import { once } from 'node:events';
import { Agent } from 'node:http';
import http2 from 'node:http2';
import { pipeline, Readable } from 'node:stream';
import { context, trace } from '@opentelemetry/api';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fetchRequestLogging, recordRequestError, requestLogging } from '../../src/http/index.js';
import { noopLogger, withContext } from '../../src/index.js';
import { LONG_WAIT, rawGet, recording, SPAN_ID, send, sendRaw, serve, TRACE_ID, TRACEPARENT } from './harness.js';

const UUID = /^[\da-f]{8}-[\da-f-]{27}$/;

async function started(handler = (_request, response) => response.end(), options = {}) {
  const recorded = recording();
  const logRequest = requestLogging(recorded.logger, options);
  const port = await serve((request, response) =>
    logRequest(request, response, () => handler(request, response, recorded.logger)),
  );
  return { ...recorded, port };
}

test.each(['', 'a b', 'a"b', '<script>', 'é', 'x'.repeat(129), ['one', 'two']].map((id) => [id]))(
  'the request id %j is replaced',
  async (id) => {
    const { port, accessRecords } = await started();
    const { headers } = await send(port, '/', { headers: { 'x-request-id': id } });
    expect(headers['x-request-id']).toMatch(UUID);
    expect(await accessRecords()).toMatchObject([{ attributes: { 'request.id': headers['x-request-id'] } }]);
  },
);

test('new ids are UUIDs of version 4, each different, on top of the context around the server', async () => {
  const { logger, records } = recording();
  const handle = fetchRequestLogging(logger, () => new Response());
  for (let n = 0; n < 200; n++) await withContext({ zone: n >> 6 }, () => handle(new Request('http://127.0.0.1/')));
  const ids = records.map(({ attributes }) => attributes['request.id']);
  for (const id of ids) expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  expect([new Set(ids).size, new Set(ids.map((id) => id[0])).size > 12]).toEqual([200, true]);
  expect(records.map(({ attributes }) => attributes.zone)).toEqual(ids.map((_, n) => n >> 6));
});

test("a new id is hidden where the application's rules say so", async () => {
  const { logger, records } = recording({ redact: { keys: ['request.id'] } });
  await fetchRequestLogging(logger, () => new Response())(new Request('http://127.0.0.1/'));
  expect(records).toMatchObject([{ attributes: { 'request.id': '[REDACTED]' } }]);
});

test.each([
  [`00-${TRACE_ID.replace('f', 'g')}-${SPAN_ID}-01`, undefined],
  [`00-${TRACE_ID}-${SPAN_ID.replace('f', 'é')}-01`, undefined],
  [`00-${TRACE_ID}-${SPAN_ID}-0"`, undefined],
  [`01-${TRACE_ID}-${SPAN_ID}-00-more`, TRACE_ID],
  [`${TRACEPARENT}-more`, undefined],
  [`ff-${TRACE_ID}-${SPAN_ID}-01`, undefined],
  [`00-${'0'.repeat(32)}-${SPAN_ID}-01`, undefined],
  [`00-${TRACE_ID}-${'0'.repeat(16)}-01`, undefined],
  [`0-${TRACE_ID}a-${SPAN_ID}-01`, undefined],
  [`00-${TRACE_ID}a-${SPAN_ID.slice(1)}-01`, undefined],
  [`01-${TRACE_ID}-${SPAN_ID}a-01`, undefined],
  [`01-a-${TRACE_ID.slice(2)}-01-${SPAN_ID.slice(3)}-01`, undefined],
  [TRACEPARENT.toUpperCase(), undefined],
  [[TRACEPARENT, TRACEPARENT], undefined],
])('the traceparent %j gives the trace id %s', async (traceparent, traceId) => {
  const { port, accessRecords } = await started();
  await send(port, '/', { headers: { traceparent } });
  expect((await accessRecords())[0].traceId).toBe(traceId);
});

test('the active span wins over traceparent, in listeners and in the last record too', async () => {
  const provider = new NodeTracerProvider();
  provider.register({ propagator: null });
  onTestFinished(() => void [trace.disable(), context.disable()]);
  const { logger, records, accessRecords } = recording();
  const logRequest = requestLogging(logger);
  const span = provider.getTracer('test').startSpan('request');
  const port = await serve((request, response) =>
    context.with(trace.setSpan(context.active(), span), logRequest, undefined, request, response, () => {
      request.resume().on('end', () => response.end(logger.info('Read')));
    }),
  );
  await send(port, '/', { headers: { traceparent: TRACEPARENT }, body: '{}' });
  await accessRecords();
  expect(records.map(({ spanId }) => spanId)).toEqual([span.spanContext().spanId, span.spanContext().spanId]);
});

test.each([true, false])(
  "listeners have their request's id and the server's context (with next: %s)",
  async (withNext) => {
    const { logger, records, accessRecords } = recording();
    const logRequest = requestLogging(logger);
    const listener = (request, response) => {
      const log = (body) => logger.info(body, { id: request.headers['x-request-id'] });
      const handle = () => {
        log('start');
        request.once('data', () => log('data')).on('end', () => response.end(log('end')));
        response.on('finish', () => log('finish'));
      };
      if (withNext) logRequest(request, response, handle);
      else handle(logRequest(request, response));
    };
    const port = await withContext({ zone: 'a' }, () => serve(listener));
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    await send(port, '/', { agent, headers: { 'x-request-id': 'one', traceparent: TRACEPARENT }, body: '{}' });
    await send(port, '/', { agent, headers: { 'x-request-id': 'two' }, body: '{}' });
    await accessRecords(2);
    const seen = records
      .filter(({ attributes }) => attributes.id)
      .map(({ attributes, traceId }) => [attributes.id, attributes['request.id'], attributes.zone, traceId]);
    expect(seen).toEqual([
      ...Array(4).fill(['one', 'one', 'a', TRACE_ID]),
      ...Array(4).fill(['two', 'two', 'a', undefined]),
    ]);
  },
);

test('a handler that throws is answered with a bare 500', async () => {
  const { port, accessRecords } = await started((_request, response) => {
    response.setHeader('content-length', 999);
    throw new Error('boom');
  });
  expect(await send(port, '/')).toMatchObject({
    status: 500,
    text: 'Internal Server Error',
    headers: { 'x-request-id': expect.stringMatching(UUID) },
  });
  expect(await accessRecords()).toMatchObject([{ attributes: { 'exception.message': 'boom' } }]);
});

test.each([
  ['a throw', (response) => Promise.reject(new Error('boom', { cause: response.write('part') }))],
  [
    'a stream that fails',
    (response) =>
      pipeline(
        new Readable({
          read() {
            this.destroy(new Error('boom'));
          },
        }),
        response.writeHead(200),
        () => {},
      ),
  ],
])('%s after the headers cuts the response, and is an error', async (_name, fail) => {
  const { port, accessRecords } = await started((_request, response) => fail(response));
  await expect(send(port, '/')).rejects.toMatchObject({ code: 'ECONNRESET' });
  const attributes = { 'http.response.status_code': 200, 'exception.message': 'boom' };
  expect(await accessRecords()).toMatchObject([{ severityText: 'ERROR', attributes }]);
});

test('an error after the record was written gets a record of its own', async () => {
  const { port, records } = await started(async (_request, response) => {
    await once(response.end(), 'close');
    throw new Error('late');
  });
  await send(port, '/', { headers: { 'x-request-id': 'r' } });
  await vi.waitFor(() => expect(records).toHaveLength(2), LONG_WAIT);
  expect(records[1]).toMatchObject({
    severityText: 'ERROR',
    attributes: { 'request.id': 'r', 'exception.message': 'late' },
  });
});

test('a download that the client breaks off is aborted, though the handler had ended it', async () => {
  const { port, accessRecords } = await started((_request, response) => response.end(Buffer.alloc(64 << 20)));
  const socket = sendRaw(port, rawGet('/'));
  await once(socket, 'readable');
  socket.destroy();
  expect(await accessRecords()).toMatchObject([
    { body: 'Request aborted', attributes: { 'http.response.status_code': 200 } },
  ]);
});

test('a request whose client left before the middleware ran is logged', async () => {
  const { logger, accessRecords } = recording();
  const port = await serve((request, response) => {
    response.on('close', () => setImmediate(requestLogging(logger), request, response, () => {}));
  });
  sendRaw(port, rawGet('/')).end();
  expect(await accessRecords()).toMatchObject([{ body: 'Request aborted' }]);
});

test('recordRequestError puts a caught error on the record', async () => {
  const { port, accessRecords } = await started((request, response) => {
    response.writeHead(recordRequestError(request, new Error('bad date')) ? 400 : 200).end();
  });
  await send(port, '/');
  expect(await accessRecords()).toMatchObject([
    { severityText: 'WARN', attributes: { 'exception.message': 'bad date' } },
  ]);
  expect(recordRequestError({}, new Error('unseen'))).toBe(false);
});

test('a target in absolute form gives only its path', async () => {
  const { port, accessRecords } = await started();
  sendRaw(port, rawGet('http://user:word@127.0.0.1/a/b?c=d'));
  expect(await accessRecords()).toMatchObject([{ attributes: { 'url.path': '/a/b' } }]);
});

test('a skip, route or level function that throws is reported, and the request is served and logged', async () => {
  const broken = () => JSON.parse('');
  const { port, records, accessRecords } = await started(undefined, {
    skip: broken,
    route: broken,
    level: () => 'loud',
  });
  expect((await send(port, '/')).status).toBe(200);
  await accessRecords();
  expect(records.map(({ attributes }) => attributes['error.type'])).toEqual([
    'SyntaxError',
    'SyntaxError',
    'TypeError',
    undefined,
  ]);
});

test('HTTP/2 requests are logged as completed or aborted', async () => {
  const { logger, accessRecords } = recording();
  const logRequest = requestLogging(logger);
  const server = http2.createServer((request, response) =>
    logRequest(request, response, () => (request.url === '/' ? response.end('ok') : response.write('part'))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => void [client.destroy(), server.close()]);
  await client.request({ ':path': '/' }).toArray();
  await accessRecords();
  const stream = client.request({ ':path': '/endless' });
  await once(stream, 'data');
  stream.close(http2.constants.NGHTTP2_CANCEL);
  expect((await accessRecords(2)).map(({ body }) => body)).toEqual(['Request completed', 'Request aborted']);
});

test('an HTTP/2 download that the client destroys in the middle of a write is aborted while the session goes on', async () => {
  const { logger, accessRecords } = recording();
  const logRequest = requestLogging(logger);
  const server = http2.createServer((request, response) =>
    logRequest(request, response, () => response.write(Buffer.alloc(3 << 20))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => void [session.destroy(), server.close()]);
  const stream = session.request().once('data', () => stream.destroy());
  expect(await accessRecords()).toMatchObject([{ body: 'Request aborted' }]);
});

test.each([
  [{ logger: noopLogger }, undefined, 'needs a logger first'],
  [noopLogger, { ignore: [] }, 'has no option "ignore"; use skip,'],
  [noopLogger, { skip: '/health' }, 'skip, unless it is a function, must be an array of strings'],
  [noopLogger, { headers: true }, 'headers must be an array of strings'],
  [noopLogger, { metrics: {} }, 'metrics must be the result of createMetrics'],
  [noopLogger, { level: 'loud' }, 'level "loud" is unknown; use trace,'],
  [noopLogger, { level: async () => 'info' }, 'take the async off'],
  [noopLogger, { route: '/a' }, 'route must be a function'],
])('wrong arguments are refused at start-up (%#)', (logger, options, message) => {
  expect(() => requestLogging(logger, options)).toThrow(message);
});

test.each([
  ['the stream', (stream) => stream.close(http2.constants.NGHTTP2_CANCEL)],
  ['the session', (_stream, session) => session.destroy()],
])('an HTTP/2 download is aborted if the client resets %s, though the handler had ended it', async (_, reset) => {
  const { logger, accessRecords } = recording();
  const logRequest = requestLogging(logger);
  const server = http2.createServer((request, response) =>
    logRequest(request, response, () => response.end(Buffer.alloc(8 << 20))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => void [session.destroy(), server.close()]);
  await session.request({ ':method': 'HEAD' }).toArray();
  await accessRecords();
  const stream = session.request().on('error', () => {});
  await once(stream, 'response');
  reset(stream, session);
  expect((await accessRecords(2)).map(({ body }) => body)).toEqual(['Request completed', 'Request aborted']);
});

test.each([
  [
    [
      ['X-Kind', 'a'],
      ['X-Kind', 'b'],
    ],
    'r',
  ],
  [['X-Kind', 'a', 'X-Kind', 'b', 'X-Note', 'x-request-id'], 'r'],
  [{ 'X-Kind': ['a', 'b'] }, 'r'],
  [
    [
      ['X-Kind', ['a', 'b']],
      ['X-Request-Id', 'own'],
    ],
    'own',
  ],
  [['X-Kind', ['a', 'b'], 'X-Request-Id', 'own'], 'own'],
  [{ 'X-Kind': ['a', 'b'], 'X-Request-Id': 'own' }, 'own'],
])(
  'with writeHead(200, %j) the id is sent once and can be read, and the headers can be logged',
  async (headers, id) => {
    const handler = (_request, response) => {
      const before = response.getHeader('x-request-id');
      response.writeHead(200, headers).end(`${before} ${response.getHeaders()['x-request-id']}`);
    };
    const { port, accessRecords } = await started(handler, { responseHeaders: ['x-kind'] });
    const response = await send(port, '/', { headers: { 'x-request-id': 'r' } });
    expect(response).toMatchObject({ text: 'r r', headers: { 'x-request-id': id, 'x-kind': 'a, b' } });
    expect((await accessRecords())[0].attributes['http.response.header.x-kind']).toEqual(['a', 'b']);
  },
);
