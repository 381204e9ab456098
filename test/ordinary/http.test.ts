// Each ordinary program runs without Barograph and with it, on each framework. Its clients and the program itself must
// see the same, and each of its records must arrive once, in order and under its own request's id.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import http2 from 'node:http2';
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import compression from 'compression';
import express from 'express';
import express4 from 'express-4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as barograph from '../../src/http/index.js';
import { LONG_WAIT, recording, sendRaw } from '../http/harness.js';
import { FETCH_PROGRAMS, NODE_PROGRAMS } from './http-programs.js';

const IDS = ['r1', 'r2', 'r3', 'r4', 'r5', 'r6'];
const UPLOAD = Buffer.alloc(300_000, 'upload');

const plain = (logger, handle) => {
  if (!logger) return handle;
  const logRequest = barograph.requestLogging(logger);
  return (request, response) => logRequest(request, response, () => handle(request, response));
};

const onExpress = (create) => (logger, handle) => {
  const app = create();
  if (logger) app.use(barograph.requestLogging(logger));
  return app.all('/:id', (request, response) => void handle(request, response));
};

function koaApp(logger, handle) {
  const app = Object.assign(new Koa(), { silent: true });
  return (logger ? app.use(barograph.koaRequestLogging(logger)) : app).use(handle).callback();
}

async function fastifyApp(logger, handle) {
  const app = Fastify(logger ? { loggerInstance: barograph.fastifyLogger(logger) } : { logger: { level: 'silent' } });
  if (logger) app.register(barograph.fastifyRequestLogging(logger));
  app.addContentTypeParser('*', (_request, _body, done) => done());
  await app.all('/:id', handle).ready();
  return app.server;
}

const honoApp = (logger, handle) =>
  (logger ? new Hono().use(barograph.honoRequestLogging(logger)) : new Hono()).all('/:id', handle);
const listenerFor = (handler) => getRequestListener(handler, { overrideGlobalObjects: false });

const compressed = (listener) => (request, response) =>
  compression({ filter: () => false })(request, response, () => listener(request, response));

/** Each gives a listener or a server that passes Node's request and response to `handle`. `logger` may be undefined. */
const NODE_HOSTS = {
  'node:http': plain,
  'node:http inside middleware that wraps the response': (logger, handle) => compressed(plain(logger, handle)),
  'node:http around middleware that wraps the response': (logger, handle) => plain(logger, compressed(handle)),
  'Express 4': onExpress(express4),
  'Express 5': onExpress(express),
  'Express 5 without a header of its own': onExpress(() => express().disable('x-powered-by')),
  Fastify: (logger, handle) => fastifyApp(logger, (request, reply) => void handle(request.raw, reply.hijack().raw)),
  Koa: (logger, handle) =>
    koaApp(logger, (context) => handle(context.req, Object.assign(context, { respond: false }).res)),
  Hono: (logger, handle) =>
    listenerFor(
      honoApp(logger, async ({ env }) => {
        await Promise.all([once(env.outgoing, 'close'), handle(env.incoming, env.outgoing)]);
        return RESPONSE_ALREADY_SENT;
      }).fetch,
    ),
};

/** The same for a handler of a `Request`. */
const FETCH_HOSTS = {
  'a fetch handler': (logger, handle) => {
    const handler = async (request) => handle(request);
    return listenerFor(logger ? barograph.fetchRequestLogging(logger, handler) : handler);
  },
  'Hono on its Node server': (logger, handle) => listenerFor(honoApp(logger, (c) => handle(c.req.raw)).fetch),
  'Hono through app.fetch': (logger, handle) => {
    const app = honoApp(logger, (c) => handle(c.req.raw));
    return listenerFor((request) => app.fetch(request));
  },
};

/** The headers as they were sent, without the two that differ from one response to the next. */
const headOf = ({ rawHeaders }) =>
  rawHeaders.flatMap((name, at) =>
    at % 2 || /^(date|x-request-id)$/i.test(name) ? [] : `${name}: ${rawHeaders[at + 1]}`,
  );

/** Sends all requests at once over three kept-alive connections, and gives all that the client can tell of each answer. */
function overHttp1(port, name) {
  const agent = new Agent({ keepAlive: true, maxSockets: 3 });
  const isUpload = name.includes('upload');
  const answers = IDS.map(async (id, at) => {
    const method = isUpload ? 'POST' : at === 5 && !/download|piped|stream|trailers/.test(name) ? 'HEAD' : 'GET';
    const headers = { 'x-request-id': id, ...(isUpload && at % 2 && { expect: '100-continue' }) };
    const hints = [];
    const outgoing = request({ host: '127.0.0.1', port, path: `/${id}`, method, headers, agent });
    outgoing.on('information', ({ rawHeaders }) => hints.push(rawHeaders)).end(isUpload ? UPLOAD : undefined);
    const [response] = await once(outgoing, 'response');
    const body = createHash('sha256')
      .update(Buffer.concat(await response.toArray()))
      .digest('hex');
    const { statusCode, statusMessage, rawTrailers } = response;
    return { hints, statusCode, statusMessage, head: headOf(response), body, rawTrailers };
  });
  return Promise.all(answers).finally(() => agent.destroy());
}

function overHttp2(port, name) {
  const session = http2.connect(`http://127.0.0.1:${port}`);
  const answers = IDS.map(async (id) => {
    const stream = session.request({ ':path': `/${id}`, ':method': 'POST', 'x-request-id': id });
    const [{ date: _, 'x-request-id': __, ...head }] = await once(
      stream.end(name.includes('upload') ? UPLOAD : ''),
      'response',
    );
    return { head, bytes: Buffer.concat(await stream.toArray()).length, statusCode: head[':status'] };
  });
  return Promise.all(answers).finally(() => session.close());
}

async function listening(server) {
  onTestFinished(() => void [server.close(), server.closeAllConnections?.()]);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Runs a program once. Its last argument is `note`, and its first has the request's `url`, which ends in the id. */
async function run(host, program, client, logger) {
  const notes = Object.fromEntries(IDS.map((id) => [id, []]));
  const made = await host(logger, (first, ...rest) => {
    const id = first.url.slice(-2);
    return program(first, ...rest, (value) => {
      notes[id].push(value);
      logger?.info('Noted', { id, step: notes[id].length });
    });
  });
  return { notes, answers: await client(await listening(typeof made === 'function' ? createServer(made) : made)) };
}

async function expectNoDifference(host, program, client) {
  const { logger, records, accessRecords } = recording();
  const without = await run(host, program, client, undefined);
  const { notes, answers } = await run(host, program, client, logger);
  const ends = await accessRecords(IDS.length);
  expect(answers).toEqual(without.answers);
  await vi.waitFor(() => expect(notes).toEqual(without.notes), LONG_WAIT);
  for (const [at, id] of IDS.entries()) {
    const own = records.filter(({ attributes }) => attributes['request.id'] === id);
    const noted = own
      .filter((record) => !ends.includes(record))
      .map(({ attributes }) => [attributes.id, attributes.step]);
    expect(noted).toEqual(notes[id].map((_, step) => [id, step + 1]));
    const status = answers[at].statusCode;
    expect(own.filter((record) => ends.includes(record))).toMatchObject([
      {
        body: status < 500 ? 'Request completed' : 'Request failed',
        attributes: { 'http.response.status_code': status },
      },
    ]);
  }
  expect(records.filter(({ attributes }) => !attributes['request.id'])).toEqual([]);
}

describe.each([
  ...Object.entries(NODE_HOSTS).map((host) => [...host, NODE_PROGRAMS]),
  ...Object.entries(FETCH_HOSTS).map((host) => [...host, FETCH_PROGRAMS]),
])('on %s', (_, host, programs) => {
  test.each(Object.entries(programs))('%s', (name, program) =>
    expectNoDifference(host, program, (port) => overHttp1(port, name)),
  );
});

describe('on node:http2', () => {
  const host = (logger, handle) => http2.createServer(plain(logger, handle));
  // The others use what only HTTP/1 has, or make a head that only HTTP/1 allows.
  const programs = Object.entries(NODE_PROGRAMS).filter(
    ([name]) => !/reason|implicit|trailers|odd|bad|old name|never/.test(name),
  );
  test.each(programs)('%s', (name, program) => expectNoDifference(host, program, (port) => overHttp2(port, name)));
});

const blocks = (note) =>
  Readable.from(
    (async function* () {
      for (let block = 0; block < 10; block++) yield note(block) ?? 'x'.repeat(1 << 16);
    })(),
  );
const failure = () => Object.assign(new Error('No stock'), { status: 503, statusCode: 503, stack: 'No stock' });

const EXPRESS_PROGRAMS = {
  'cookies and JSON': (_request, response) => response.cookie('a', '1').cookie('b', '2').json({ a: 1 }),
  'a redirect': (_request, response) => response.redirect('/elsewhere'),
  'a file': (_request, response) => response.sendFile(`${process.cwd()}/package.json`),
  'what routing has set': (request, response, note) =>
    response.end(note([request.baseUrl, request.route.path, { ...request.params }, { ...request }.baseUrl])),
  'an error': (request) => request.next(failure()),
};

describe.each([
  ['Express 4', onExpress(() => express4().set('env', 'test')), EXPRESS_PROGRAMS],
  ['Express 5', onExpress(() => express().set('env', 'test')), EXPRESS_PROGRAMS],
  [
    'Fastify',
    fastifyApp,
    {
      'cookies and JSON': (_request, reply) =>
        reply.header('set-cookie', 'a=1').header('set-cookie', 'b=2').send({ a: 1 }),
      'a redirect': (_request, reply) => reply.redirect('/elsewhere'),
      'a stream': (_request, reply, note) => reply.send(blocks(note)),
      'an error': () => Promise.reject(failure()),
    },
  ],
  [
    'Koa',
    (logger, handle) => koaApp(logger, (context) => handle(context)),
    {
      'cookies and JSON': (context) =>
        Object.assign(context, { body: { a: !context.cookies.set('a', '1').set('b', '2') } }),
      'a redirect': (context) => context.redirect('/elsewhere'),
      'a stream': (context, note) => Object.assign(context, { body: blocks(note) }),
      'an error': (context) => context.throw(failure(), context.set('x-dropped', '1')),
    },
  ],
])("with %s's own methods", (_, host, programs) => {
  test.each(Object.entries(programs))('%s', (name, program) =>
    expectNoDifference(host, program, (port) => overHttp1(port, name)),
  );
});

test.each(Object.entries(NODE_HOSTS))('on %s, a kept-alive connection can be upgraded', async (_, host) => {
  const { logger, records, accessRecords } = recording();
  async function conversation(logger) {
    const made = await host(logger, (_request, response) => response.setHeader('content-length', 5).end('plain'));
    const server = (typeof made === 'function' ? createServer(made) : made).on('upgrade', (_request, socket) => {
      socket.write('HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\n');
      socket.on('data', (data) => socket.end(logger?.info('Echoed') ?? data));
    });
    const socket = sendRaw(await listening(server), 'GET /r1 HTTP/1.1\r\nhost: x\r\n\r\n');
    let text = '';
    socket.on('data', (data) => {
      text += data;
      if (text.endsWith('plain'))
        socket.write('GET /r2 HTTP/1.1\r\nhost: x\r\nconnection: upgrade\r\nupgrade: echo\r\n\r\n');
      if (text.endsWith('echo\r\n\r\n')) socket.write('ping');
    });
    await once(socket, 'end');
    return text.replace(/^(date|x-request-id): .*\r\n/gim, '');
  }
  const without = await conversation(undefined);
  expect([await conversation(logger), without.endsWith('ping')]).toEqual([without, true]);
  await accessRecords();
  expect(records.map(({ body, attributes }) => [body, 'request.id' in attributes])).toEqual([
    ['Request completed', true],
    ['Echoed', false],
  ]);
});
