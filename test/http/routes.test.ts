import Router from '@koa/router';
import express from 'express';
import express4 from 'express-4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import mount from 'koa-mount';
import OldRouter from 'router-2.2';
import { describe, expect, test } from 'vitest';
import {
  fastifyLogger,
  fastifyRequestLogging,
  fetchRequestLogging,
  honoRequestLogging,
  koaRequestLogging,
  recordRequestError,
  requestLogging,
} from '../../src/http/index.js';
import { createMetrics } from '../../src/metrics/index.js';
import { samplesIn } from '../metrics/harness.js';
import { recording, send, serve } from './harness.js';

const ok = (_request, response) => response.end();
const pass = (_request, _response, next) => next();

/** Requests the paths in turn from the listener that `build` makes, and gives one attribute of each record. */
async function logged(attribute, build, paths, options = {}) {
  const { logger, accessRecords } = recording(options);
  const port = await serve(build(logger));
  for (const path of paths) await send(port, path);
  return (await accessRecords(paths.length)).map(({ attributes }) => attributes[attribute]);
}

const onExpress = (express, build) => (logger) => build(express().use(requestLogging(logger)));

/** Express 5 as it is with the router of its first releases, which neither keeps nor publishes patterns. */
const express51 = Object.assign(() => Object.defineProperty(express(), 'router', { value: OldRouter() }), {
  Router: OldRouter,
});

describe.each([
  ['4', express4],
  ['5.1', express51],
  ['5.3', express],
])('on Express %s', (version, express) => {
  const items = () => express.Router().get('/items/:id', ok);
  const routes = (build, ...paths) => logged('http.route', onExpress(express, build), paths);
  const wildcard = version === '4' ? '*' : '*rest';

  test.each([
    ['/api', ['/api', '/API', '/Api']],
    ['/userFiles', ['/userFiles', '/USERFILES']],
    ['/v1.0/my-api', ['/v1.0/my-api']],
    ['/users/:user', ['/users/alice', '/USERS/users', '/users/a%20b', '/users/a%2Fb']],
    ['/v:major.:minor', ['/v1.2', '/V3.4']],
    ['/:from-:to', ['/ams-lhr']],
  ])('the mount %s is in the template as it was declared', async (pattern, prefixes) => {
    const paths = prefixes.map((prefix) => `${prefix}/items/7`);
    expect(await routes((app) => app.use(pattern, items()), ...paths)).toEqual(paths.map(() => `${pattern}/items/:id`));
  });

  test("a wildcard or an expression puts none of the client's text in the template", async () => {
    const build = (app) => app.use(`/files/${wildcard}`, express.Router().get('/', ok)).use(/^\/u\/[a-z]+/, items());
    expect(await routes(build, '/files/alice/cv', '/files/files', '/u/alice/items/7')).toEqual([
      `/files/${wildcard}`,
      `/files/${wildcard}`,
      version === '5.1' ? '/*/items/:id' : '/^\\/u\\/[a-z]+/items/:id',
    ]);
  });

  test('of several paths or mounts, the template has the one that took the request', async () => {
    const build = (app) =>
      app
        .use(`/${wildcard}`, pass)
        .use(['/a', '/b/:key'], items())
        .use('/files', express.Router().get('/list', ok))
        .use('/api', express.Router().use('/one', items()))
        .use('/api', express.Router().use(express.Router().use('/two/:n', items())))
        .use('/:org', items());
    expect(
      await routes(build, '/b/x/items/7', '/a/items/7', '/files/list', '/files/items/7', '/api/two/2/items/7'),
    ).toEqual(['/b/:key/items/:id', '/a/items/:id', '/files/list', '/:org/items/:id', '/api/two/:n/items/:id']);
  });

  test('mounted applications, routers behind a function and slow parameter handlers keep their templates', async () => {
    const hidden = express.Router().use('/teams/:team', items());
    const build = (app) =>
      app
        .param('shop', (_request, _response, next) => setTimeout(next, 2))
        .use('/shops/:shop', express().use('/aisles/:aisle', items()))
        .use('/lazy/:n', (...given) => hidden(...given));
    expect(await routes(build, '/shops/s/aisles/a/items/7', '/lazy/1/teams/red/items/7')).toEqual([
      '/shops/:shop/aisles/:aisle/items/:id',
      '/lazy/:n/teams/:team/items/:id',
    ]);
  });

  test('the middleware may be inside a mounted router, or around the application', async () => {
    const inner = (router) => express().use('/users/:user', express.Router().use('/keys/:key', router));
    const inside = (logger) => inner(express.Router().use(requestLogging(logger), items()));
    const around = (logger) => {
      const [logRequest, app] = [requestLogging(logger), inner(items())];
      return (request, response) => logRequest(request, response, () => app(request, response));
    };
    for (const build of [inside, around]) {
      expect(await logged('http.route', build, ['/users/alice/keys/k/items/7'])).toEqual([
        '/users/:user/keys/:key/items/:id',
      ]);
    }
  });

  test('a secret parameter is hidden when its route or mount passes the request on', async () => {
    const build = (app) => app.get('/invite/:token', pass).use('/hooks/:secret', pass).get(`/${wildcard}`, ok);
    expect(await logged('url.path', onExpress(express, build), ['/invite/abc', '/hooks/abc/7', '/a/abc'])).toEqual([
      '/invite/[REDACTED]',
      '/hooks/[REDACTED]/7',
      '/a/abc',
    ]);
  });

  test("a secret parameter is hidden in the request's error", async () => {
    const token = ['k7Qm', 'ZAl3', 'kpox'].join('');
    const { logger, accessRecords } = recording();
    const app = express()
      .use(requestLogging(logger))
      .get('/reset/:token', ({ originalUrl }) => {
        throw new Error(`Expired: ${originalUrl}`, { cause: new Error(`No row at ${originalUrl}`) });
      })
      .get('/thrown/:token', ({ params }, _response, next) => next(`No ${params.token}`))
      .get('/object/:token', ({ url }, _response, next) => next({ message: `No ${url}` }))
      .use((error, request, response, _next) => recordRequestError(request, error) && response.sendStatus(500));
    const port = await serve(app);
    for (const path of [`/reset/${token}%`, `/reset/${token}`, '/reset/abc', `/thrown/${token}`])
      await send(port, path);
    await send(port, `/object/${token}`);
    const records = await accessRecords(5);
    expect(records[4].attributes.error).toEqual({ message: 'No /object/[REDACTED]' });
    expect(records.slice(0, 4).map(({ attributes }) => attributes['exception.message'])).toEqual([
      "Failed to decode param '[REDACTED]'",
      'Expired: /reset/[REDACTED]',
      'Expired: [REDACTED]',
      'No [REDACTED]',
    ]);
    expect(records[1].attributes['exception.stacktrace']).toContain('Caused by: Error: No row at /reset/[REDACTED]');
    expect(JSON.stringify(records)).not.toMatch(RegExp(`${token}|reset/abc`));
  });

  test('a secret parameter of a route or a mount is hidden, also if no route answers', async () => {
    const refuse = (_request, response) => response.sendStatus(401);
    const build = (app) =>
      app.get('/reset-password/:token', ok).use('/hooks/:secret', items()).use('/invite/:token', refuse);
    const paths = ['/reset-password/abc', '/hooks/abc/items/7', '/invite/abc/accept', '/other/abc'];
    expect(await logged('url.path', onExpress(express, build), paths)).toEqual([
      '/reset-password/[REDACTED]',
      '/hooks/[REDACTED]/items/7',
      '/invite/[REDACTED]/accept',
      '/other/abc',
    ]);
  });
});

test.each([
  ['/ab?cd', '/acd'],
  ['/v\\d+', '/v12'],
  ['/:lang(en|fr)', '/fr'],
  ['/(cats|dogs)', '/dogs'],
  ['/n/:number(\\d+)/:unit', '/n/12/kg'],
  ['/docs/:version?/api', '/docs/api'],
  ['/x*y/:id', '/xaay/1'],
])('on Express 4, the mount %s is in the template as it was declared', async (pattern, prefix) => {
  const build = onExpress(express4, (app) => app.use(pattern, express4.Router().get('/end', ok)));
  expect(await logged('http.route', build, [`${prefix}/end`])).toEqual([`${pattern}/end`]);
});

describe('under koa-mount', () => {
  const routed = (path, handler = (context) => Object.assign(context, { body: 'ok' })) =>
    new Router().get(path, handler).routes();
  const app = (...middleware) =>
    middleware.reduce((koa, each) => koa.use(each), Object.assign(new Koa(), { silent: true }));

  test.each([
    ['/api/items/7', '/api/items/:id'],
    ['/api', '/api'],
    ['/api/v2/items/7', '/api/v2/items/:id'],
    ['/api/v2/later', '/api/v2/later'],
    ['/api/v2/fail', '/api/v2/fail'],
    ['/api/outer', '/api/outer'],
    ['/t/alice/api/items/7', '/api/items/:id'],
    ['/api/unknown', undefined],
  ])('%s has the route %s', async (path, route) => {
    const dropTenant = (context, next) => {
      context.path = context.path.replace(/^\/t\/\w+/, '');
      return next();
    };
    const v2 = app(
      routed('/items/:id'),
      routed('/fail', (context) => context.throw(500)),
    );
    const api = app(routed('/'), routed('/items/:id'), mount('/v2', v2), routed('/v2/later'));
    const build = (logger) =>
      app(koaRequestLogging(logger), dropTenant, mount('/api', api), routed('/api/outer')).callback();
    expect(await logged('http.route', build, [path])).toEqual([route]);
  });

  test('the middleware may be in the mounted application', async () => {
    const build = (logger) => app(mount('/api', app(koaRequestLogging(logger), routed('/keys/:token')))).callback();
    expect(await logged('http.route', build, ['/api/keys/abc'])).toEqual(['/api/keys/:token']);
    expect(await logged('url.path', build, ['/api/keys/abc'])).toEqual(['/api/keys/[REDACTED]']);
  });
});

describe('a segment that its route names as secret', () => {
  async function pathFor(route, path, redact = {}) {
    const { logger, records } = recording({ redact });
    await fetchRequestLogging(logger, () => new Response(), { route: () => route })(
      new Request(`http://127.0.0.1${path}`),
    );
    return records[0].attributes['url.path'];
  }

  test.each([
    ['/users/:id/reset/:resetToken', '/users/7/reset/abc/', '/users/7/reset/#/'],
    ['/reset/:token', '/RESET//reset', '/RESET//#'],
    ['/reset/[token]', '/reset/a%20b', '/reset/#'],
    ['/reset/{api_key}/:id', '/reset/abc/7', '/reset/#/7'],
    ['/reset/[...token]', '/reset/a/b', '/reset/#/#'],
    ['/reset/*token', '/reset/a/b', '/reset/#/#'],
    ['/get/:token/*', '/get/abc/dir/file', '/get/#/dir/file'],
    ['/get/*path/:token', '/get/dir/file/abc', '/get/dir/file/#'],
    ['{/:lang}/reset/:token', '/reset/abc', '/reset/#'],
    ['/:lang?/reset/:token', '/en/reset/abc', '/en/reset/#'],
    ['/reset/:token?', '/reset', '/reset'],
    ['/u/:id(\\d+)/:token([a-c]+)', '/u/7/abc', '/u/7/#'],
    ['/feed/:token{[^/]+}', '/feed/abc', '/feed/#'],
    ['/feed/:token.:format', '/feed/abc.xml', '/feed/#'],
    [String(/^\/reset\/(?<token>\w+)$/), '/reset/abc', '/reset/#'],
    ['/reset/:token', '/base/reset/abc', '/#/reset/#'],
    ['/tokens/:id', '/tokens/7', '/tokens/7'],
    ['/countries/:code/:key/:name', '/countries/nl/size/km', '/countries/nl/size/km'],
    ['/accounts:resetPassword', '/accounts:resetPassword', '/accounts:resetPassword'],
  ])('under %s, %s is logged as %s', async (route, path, expected) => {
    expect(await pathFor(route, path)).toBe(expected.replaceAll('#', '[REDACTED]'));
  });

  test.each([
    [{ keys: ['invite'] }, '/[REDACTED]/[REDACTED]'],
    [{ allow: ['token'] }, '/a/b'],
    [{ allow: ['url.path'] }, '/a/b'],
    [{ disable: ['credential'] }, '/a/b'],
    [{ explain: true, keys: ['invite'] }, '/[REDACTED:keys]/[REDACTED:credential]'],
  ])('follows the options %j', async (redact, expected) => {
    expect(await pathFor('/:invite/:token', '/a/b', redact)).toBe(expected);
  });

  test('is hidden in a request without a route, once that route has been seen', async () => {
    const limit = (request, response, next) => ('limited' in request.query ? response.sendStatus(429) : next());
    const build = onExpress(express, (app) => app.use('/en', limit).get('/:lang/reset/:token', ok));
    expect(await logged('url.path', build, ['/en/reset/abc', '/en/reset/abc?limited', '/en/other/abc'])).toEqual([
      '/en/reset/[REDACTED]',
      '/en/reset/[REDACTED]',
      '/en/other/abc',
    ]);
  });

  test('is hidden when a middleware of Hono answers ahead of its route, but not when another route does', async () => {
    const { logger, records } = recording();
    const answer = (c) => c.text('', 401);
    const app = new Hono().use(honoRequestLogging(logger)).use('/a/*', answer).get('/b/*', answer).get('/c/me', answer);
    for (const prefix of ['a', 'b', 'c']) app.get(`/${prefix}/:token`, answer);
    for (const path of ['/a/abc', '/b/abc', '/c/me']) await (await app.request(path)).text();
    expect(records.map(({ attributes }) => attributes['url.path'])).toEqual([
      '/a/[REDACTED]',
      '/b/[REDACTED]',
      '/c/me',
    ]);
  });

  test("is hidden when a route of Koa's passes the request on", async () => {
    const router = new Router()
      .get('/invite/:token', (_context, next) => next())
      .get('/:page/:part', (context) => Object.assign(context, { body: 'ok' }));
    const build = (logger) => new Koa().use(koaRequestLogging(logger)).use(router.routes()).callback();
    expect(await logged('url.path', build, ['/invite/abc', '/a/abc'])).toEqual(['/invite/[REDACTED]', '/a/abc']);
  });

  test('leaves an error that does not quote it as it is, so that its stack is written once', async () => {
    const { logger, records } = recording();
    const fail = () => {
      const error = new Error('Gone');
      logger.error('Failed', error);
      throw error;
    };
    const app = new Hono().use(honoRequestLogging(logger)).get('/reset/:token', fail);
    await (await app.onError((_error, c) => c.text('', 500)).request('/reset/k7QmZAl3')).text();
    expect(records.at(-1).attributes).toMatchObject({ 'url.path': '/reset/[REDACTED]', 'exception.repeated': true });
  });

  test("is hidden under Hono, and in Fastify's own lines", async () => {
    const { logger, records, accessRecords } = recording();
    await new Hono()
      .use(honoRequestLogging(logger))
      .get('/reset/:token', (c) => c.text(''))
      .request('/reset/abc');
    const app = Fastify({ loggerInstance: fastifyLogger(logger.child({})) }).register(fastifyRequestLogging(logger));
    await app
      .get('/reset/:token', async (request) => request.log.info({ req: request }, 'Seen') ?? '')
      .inject('/reset/abc');
    await accessRecords(2);
    expect(records.map(({ attributes }) => attributes['url.path'])).toEqual(Array(3).fill('/reset/[REDACTED]'));
  });
});

test.each([
  ['/api/2024/items/:id', '/api/2024/items/7', undefined, 'GET /api/2024/items/:id'],
  ['/reports/2024', '/reports/2024', undefined, 'GET /reports/2024'],
  ['/v/2024-01-15', '/v/2024-01-15', undefined, 'GET /v/2024-01-15'],
  ['/reset-password/:token', '/reset-password/abc', undefined, 'GET /reset-password/:token'],
  ['/:any/:id', '/2024/7', () => '/2024/{id}', 'GET /2024/{id}'],
  ['/:any/:id', '/items/123456', ({ url }) => url, '__overflow__'],
])("a router's template is a bounded label: %s (%#)", async (pattern, path, route, operation) => {
  const { logging, logger, accessRecords } = recording();
  const metrics = createMetrics(logging, { processMetrics: false });
  const app = express().use(requestLogging(logger, { metrics, route }));
  await send(await serve(app.get(pattern, (_request, response) => response.sendStatus(503))), path);
  await accessRecords();
  const text = await metrics.text();
  const status = operation === '__overflow__' ? operation : '5xx';
  expect(samplesIn(text, 'service_requests_total')).toMatchObject([{ operation, status, value: 1 }]);
  expect(samplesIn(text, 'service_request_failures_total')).toMatchObject([{ operation, value: 1 }]);
  expect(samplesIn(text, 'service_request_duration_seconds_count')).toMatchObject([{ operation, value: 1 }]);
});
