// One contender of http.js: tells its parent the CPU time that it has used, and what it has served when told to stop.
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { openSync, writeSync } from 'node:fs';
import { createServer } from 'node:http';

const LOGGERS = {
  async barograph(path) {
    const { createLogging, fileSink } = await import('barograph');
    const { requestLogging } = await import('barograph/http');
    const { logger } = createLogging({ service: { name: 'web', version: '1.0.0' }, sinks: [fileSink({ path })] });
    return { middleware: requestLogging(logger), note: (_request, item) => logger.info('Item read', { item }) };
  },
  async 'pino-http'(path) {
    const { default: pino } = await import('pino');
    const { default: pinoHttp } = await import('pino-http');
    const middleware = pinoHttp({}, pino.destination({ dest: path, sync: true }));
    return { middleware, note: (request, item) => request.log.info({ item }, 'Item read') };
  },
  /** No logger: each request gets an id in its response and an ambient context, and a ready line is written. */
  floor(path) {
    const [descriptor, context] = [openSync(path, 'a'), new AsyncLocalStorage()];
    const line = Buffer.from(`${JSON.stringify({ attributes: { 'http.response.status_code': 200 } }).padEnd(550)}\n`);
    function middleware(_request, response, next) {
      const id = randomUUID();
      response.setHeader('x-request-id', id).on('finish', () => writeSync(descriptor, line));
      context.run(id, next);
    }
    return { middleware };
  },
};

const FRAMEWORKS = {
  'node:http': (middleware, handler) => (request, response) =>
    middleware(request, response, () => handler(request, response)),
  async Express(middleware, handler) {
    const { default: express } = await import('express');
    return express().use(middleware).get('/items/:id', handler);
  },
};

const [contender, framework, recordsPerRequest, path] = process.argv.slice(2);
const { middleware, note } = await LOGGERS[contender](path);
let served = 0;

async function handler(request, response) {
  const item = await ++served;
  if (recordsPerRequest > 1) note(request, item);
  response.setHeader('content-type', 'application/json');
  response.end(`{"item":${item}}`);
}

const server = createServer(await FRAMEWORKS[framework](middleware, handler));
// On a busy machine, the other server's turn can outlast the default.
server.keepAliveTimeout = 600_000;
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('message', (message) => {
  const { user, system } = process.cpuUsage();
  if (message === 'stop') server.close(() => process.send(served, () => process.disconnect()));
  else process.send(user + system);
});
