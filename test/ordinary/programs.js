// Ordinary programs. Each takes `log(n)` and a stream, which the logger may be writing to. It logs the numbers from 0
// in order, and gives a result of its own.
import { AsyncResource } from 'node:async_hooks';
import { EventEmitter, on, once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as turn } from 'node:timers/promises';

const sumUpTo = async (count, step) => {
  let sum = 0;
  for (let n = 0; n < count; n++) sum += await step(n);
  return sum;
};

export const PROGRAMS = {
  'a job that pauses for its stream, and goes on in a drain listener': {
    count: 3000,
    run: ({ log, stream }, count) =>
      new Promise((resolve) => {
        let n = 0;
        const go = () => {
          while (n < count) {
            log(n++);
            if (stream.writableNeedDrain) return void stream.once('drain', go);
          }
          resolve(n);
        };
        go();
      }),
  },
  'a job that awaits drain': {
    count: 3000,
    run: ({ log, stream }, count) =>
      sumUpTo(count, async (n) => {
        log(n);
        if (stream.writableNeedDrain) await once(stream, 'drain');
        return n;
      }),
  },
  'a long run of awaits in one turn': {
    count: 34_000,
    async run({ log }, count) {
      let turns = 0;
      setImmediate(() => turns++);
      return [await sumUpTo(count, (n) => log(n) ?? n), turns];
    },
  },
  'a long run of ticks': {
    count: 3000,
    run: ({ log }, count) =>
      new Promise((resolve) => {
        const step = (n) => (n < count ? process.nextTick(step, log(n) ?? n + 1) : resolve(n));
        step(0);
      }),
  },
  'a pool that hands its connections from one callback to the next': {
    count: 1000,
    run: ({ log }, count) =>
      new Promise((resolve) => {
        const order = [];
        const waiting = Array.from({ length: count }, (_, n) => AsyncResource.bind(() => order.push(log(n) ?? n)));
        const serve = () => {
          waiting.shift()?.();
          if (order.length === count) resolve(order);
          else setImmediate(serve);
        };
        for (let connection = 0; connection < 4; connection++) setImmediate(serve);
      }),
  },
  'a queue with a reader that was already waiting': {
    count: 2000,
    async run({ log }, count) {
      const queue = new EventEmitter();
      const reading = (async () => {
        let sum = 0;
        for await (const [n] of on(queue, 'job')) {
          sum += log(n) ?? n;
          if (n === count - 1) return sum;
        }
      })();
      await sumUpTo(count, (n) => queue.emit('job', n) && n % 100 === 0 && turn(0));
      return reading;
    },
  },
  'a pipeline with back-pressure': {
    count: 2000,
    async run({ log }, count) {
      const seen = [];
      const write = (n, _, done) => setImmediate(() => done(void seen.push(log(n) ?? n)));
      await pipeline(Readable.from(Array(count).keys()), new Writable({ objectMode: true, write }));
      return seen;
    },
  },
  'a client that answers each message of a socket': {
    count: 300,
    async run({ log }, count) {
      const server = createServer((socket) => socket.pipe(socket));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const socket = connect(server.address().port, '127.0.0.1');
      let n = 0;
      socket.on('data', () => ((log(n++) ?? n < count) ? socket.write('.') : socket.end())).write('.');
      await once(socket, 'close');
      server.close();
      return n;
    },
  },
};
