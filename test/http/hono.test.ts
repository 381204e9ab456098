import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { streamSSE } from 'hono/streaming';
import { expect, test } from 'vitest';
import { fetchRequestLogging, honoRequestLogging, recordRequestError } from '../../src/http/index.js';
import { parseLines, runProgram } from '../support/programs.js';
import { recording } from './harness.js';

function made() {
  const recorded = recording();
  return { ...recorded, app: new Hono().use(honoRequestLogging(recorded.logger)) };
}

const ok = (c) => c.text('ok');
const pass = (_c, next) => next();

test.each([
  ['/orgs/acme/repos/site', '/orgs/:org/repos/:repo', 200],
  ['/orgs/acme/unknown', undefined, 404],
  ['/admin/users/7', '/admin/users/:id', 401],
  ['/files/a/b', '/files/*', 200],
  ['/first', '/first', 200],
  ['/passed', '/:any', 200],
])('%s has the route %s', async (path, route, status) => {
  const { app, records } = made();
  const orgs = new Hono().use(pass).get('/repos/:repo', ok);
  app.route('/orgs/:org', orgs.onError(ok));
  app.use('/admin/*', async (c, _next) => c.text('no', 401)).get('/admin/users/:id', ok);
  await app.all('/files/*', ok).get('/first', ok).get('/passed', pass).get('/:any', ok).request(path);
  expect(records.map(({ attributes }) => [attributes['http.route'], attributes['http.response.status_code']])).toEqual([
    [route, status],
  ]);
});

test.each([
  ['an HTTPException', () => Promise.reject(new HTTPException(403, { message: 'no' })), 'WARN', 403],
  ['a recorded error', (c) => c.text(String(recordRequestError(c, new Error('no'))), 422), 'WARN', 422],
])('%s is on the record, at the level of its status', async (_name, handler, severityText, status) => {
  const { app, records } = made();
  expect((await app.get('/', handler).request('/')).status).toBe(status);
  expect(records).toMatchObject([{ severityText, attributes: { 'exception.message': 'no' } }]);
});

test('a handler that gives no response is logged with the 500 that Hono sends', async () => {
  const { app, records } = made();
  app.onError((_error, c) => c.text('Sorry', 500)).get('/', () => {});
  expect((await app.request('/')).status).toBe(500);
  expect(records).toMatchObject([{ severityText: 'ERROR', attributes: { 'http.response.status_code': 500 } }]);
});

test('a response with immutable headers gets the id, and HEAD is logged as HEAD', async () => {
  const { app, records } = made();
  app.get('/', () => Response.redirect('http://127.0.0.1/there'));
  const { headers } = await app.request('/', { method: 'HEAD', headers: { 'x-request-id': 'r' } });
  expect(Object.fromEntries(headers)).toEqual({ location: 'http://127.0.0.1/there', 'x-request-id': 'r' });
  expect(records).toMatchObject([{ attributes: { 'http.request.method': 'HEAD' } }]);
});

test('streamSSE streams, and hears that the client has closed it', async () => {
  const { app, records } = made();
  const closed = new Promise((resolve) => {
    app.get('/', (c) =>
      streamSSE(c, async (stream) => {
        await stream.writeSSE({ data: 'one' });
        resolve(await new Promise((aborted) => stream.onAbort(aborted)));
      }),
    );
  });
  const reader = (await app.request('/')).body.getReader();
  expect([Buffer.from((await reader.read()).value).toString(), records]).toEqual(['data: one\n\n', []]);
  await Promise.all([reader.cancel(), closed]);
  expect(records).toMatchObject([{ severityText: 'INFO', attributes: { 'http.route': '/' } }]);
});

test('inside fetchRequestLogging, the middleware adds its route and no record', async () => {
  const { app, logger, records } = made();
  await fetchRequestLogging(logger, app.get('/:id', ok).fetch)(new Request('http://127.0.0.1/7'));
  expect(records).toMatchObject([{ attributes: { 'http.route': '/:id' } }]);
});

test("with the console captured, Hono's own report of an error is not a second record", () => {
  const { stdout, stderr } = runProgram(`
    import { captureConsole, createLogging } from 'barograph';
    import { honoRequestLogging } from 'barograph/http';
    import { Hono } from 'hono';
    const { logger } = createLogging({ service: { name: 'web', version: '1' } });
    captureConsole(logger);
    await new Hono().use(honoRequestLogging(logger)).get('/', () => JSON.parse('')).request('/');
  `);
  expect([parseLines(stdout).map(({ body }) => body), stderr]).toEqual([['Request failed'], '']);
});

test('a request whose reader is dropped halfway is aborted, with its route', () => {
  const { stdout } = runProgram(
    `
    import { setTimeout as pause } from 'node:timers/promises';
    import { createLogging } from 'barograph';
    import { honoRequestLogging } from 'barograph/http';
    import { Hono } from 'hono';
    const { logger, stats } = createLogging({ service: { name: 'web', version: '1' } });
    const pull = (controller) => controller.enqueue(new Uint8Array(1));
    const app = new Hono().use(honoRequestLogging(logger)).get('/:id', () => new Response(new ReadableStream({ pull })));
    await app.request('/7').then(({ body }) => body.getReader().read());
    for (let round = 0; round < 200 && stats().sinks[0].emitted < 1; round++) await pause(5, gc());
    `,
    { env: { NODE_OPTIONS: '--expose-gc' } },
  );
  expect(parseLines(stdout)).toMatchObject([{ body: 'Request aborted', attributes: { 'http.route': '/:id' } }]);
});
