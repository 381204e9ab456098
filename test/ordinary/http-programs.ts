// Ordinary request handlers. Each calls `note` with what it observes; with Barograph, that is also a log call.
import { AsyncResource } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as pause } from 'node:timers/promises';

const PAIRS = [
  ['Set-Cookie', 'a=1'],
  ['X-Between', 'b'],
  ['set-cookie', 'c=3'],
];
const BLOCK = 'x'.repeat(1 << 16);

/** Answers with the head that `write` makes, or with the code of the error that Node throws. */
const head = (write) => (_request, response, note) => {
  try {
    write(response);
  } catch (error) {
    note(error.code);
    response.writeHead(400, 'Refused');
  }
  note([response.headersSent, response.statusCode, response.getHeader('x-between')]);
  response.end('body');
};

async function digestOf(chunks) {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

/** Two connections, handed from one request to the next that waits. */
function createPool() {
  const waiting = [];
  let free = 2;
  const acquire = (callback) => (free-- > 0 ? callback() : waiting.push(callback));
  return { acquire, release: () => free++ < 0 && waiting.shift()() };
}
const pools = { promises: createPool(), callbacks: createPool() };

/** Handlers of Node's request and response. */
export const NODE_PROGRAMS = {
  'an implicit head': head((response) => Object.assign(response, { statusCode: 201, statusMessage: 'Made' })),
  'writeHead with a status alone': head((response) => response.writeHead(202)),
  'writeHead with an object': head((response) => response.writeHead(200, { 'X-Between': 1, 'Set-Cookie': ['a', 'b'] })),
  'writeHead with one name in two cases': head((response) => response.writeHead(200, Object.fromEntries(PAIRS))),
  'writeHead with pairs': head((response) => response.writeHead(200, PAIRS)),
  'writeHead with a flat list': head((response) => response.writeHead(200, PAIRS.flat())),
  'writeHead with a frozen list of lists': head((response) =>
    response.writeHead(200, Object.freeze(['Link', Object.freeze(['a', 'b']), 'Link', 'c'])),
  ),
  'writeHead with an empty list': head((response) => response.writeHead(200, [])),
  'writeHead with a reason': head((response) => response.writeHead(200, 'Fine', PAIRS)),
  'writeHead with an undefined reason': head((response) => response.writeHead(200, undefined, PAIRS.flat())),
  'writeHead by its old name': head((response) =>
    (response.writeHeader ?? response.writeHead).call(response, 200, PAIRS),
  ),
  'writeHead with an odd list': head((response) => response.writeHead(200, ['X-Between', 'b', 'Odd'])),
  'writeHead with a bad value': head((response) => response.writeHead(200, { 'X-Between': 'b', Bad: '\n' })),
  'writeHead with a bad status': head((response) => response.writeHead(42, PAIRS)),
  'writeHead twice': (_request, response, note) => {
    response.writeHead(200, PAIRS.flat());
    try {
      response.writeHead(500, {});
    } catch (error) {
      note(error.code);
    }
    response.end();
  },
  'setHeader, then writeHead with an object': head((response) =>
    response.setHeader('X-Between', 'old').setHeader('Kept', 1).writeHead(200, { 'x-between': 'new' }),
  ),
  'setHeader, then writeHead with a list': head((response) => response.setHeader('A', 1).writeHead(200, PAIRS.flat())),
  'setHeader, then writeHead with pairs': head((response) => response.setHeader('A', 1).writeHead(200, PAIRS)),
  'removeHeader, then writeHead with pairs': head((response) => {
    for (const name of ['date', 'x-request-id']) response.removeHeader(name);
    response.writeHead(200, PAIRS);
  }),
  setHeaders: head((response) => response.setHeaders(new Headers(PAIRS))),
  appendHeader: head((response) => response.appendHeader('Vary', 'a').appendHeader('Vary', 'b')),
  flushHeaders: head((response) => response.flushHeaders()),
  'early hints': head((response) => response.writeEarlyHints({ link: '</a.css>; rel=preload; as=style' })),
  'no content': head((response) => response.writeHead(204, PAIRS)),
  'not modified': head((response) => response.writeHead(304, { ETag: '"1"' })),
  trailers: (_request, response) => {
    response.writeHead(200, ['Trailer', 'Digest', 'Transfer-Encoding', 'chunked']).write('body');
    response.addTrailers({ Digest: 'abc' });
    response.end();
  },
  'a download that waits for drain': async (_request, response, note) => {
    for (let block = 0; block < 20; block++) {
      if (!response.write(BLOCK)) await once(response, 'drain');
      note(block);
    }
    response.end();
  },
  'a download that goes on in a drain listener': (_request, response, note) => {
    let block = 0;
    const write = () => {
      note(block);
      if (block++ < 20) response.once('drain', write).write(BLOCK + BLOCK);
      else response.end();
    };
    write();
  },
  'a piped file': (_request, response) => void createReadStream('package-lock.json').pipe(response),
  'a piped generator': (_request, response, note) => {
    async function* blocks() {
      for (let block = 0; block < 10; block++) yield note(block) ?? BLOCK;
    }
    return pipeline(Readable.from(blocks()), response);
  },
  'an upload that is iterated': async (request, response, note) => {
    note(await digestOf(request));
    response.end();
  },
  'an upload that is paused and resumed': (request, response, note) => {
    let bytes = 0;
    request.on('data', (chunk) => {
      bytes += chunk.length;
      setImmediate(() => request.resume(), request.pause());
    });
    request.on('end', () => response.end(note(bytes)));
  },
  'an upload that is read late': async (request, response, note) => {
    await pause(5);
    note(await digestOf(request));
    response.end();
  },
  'an upload that is never read': (_request, response) => void response.writeHead(413).end(),
  'listeners, and what emit returns': (request, response, note) => {
    note([request, response].map((stream) => stream.eventNames().map((name) => stream.listenerCount(name))));
    note([response.emit('unheard'), response.once('heard', note).emit('heard', 1)]);
    response.on('finish', () => note('finish')).on('close', () => note('close'));
    response.end('body', 'utf8', () => note('ended'));
  },
  'a long run of awaits': async (_request, response, note) => {
    for (let step = 0; step < 5000; step++) if ((await step) % 1000 === 0) note(step);
    response.end();
  },
  'timers and emitters': async (_request, response, note) => {
    const emitter = new EventEmitter().on('tick', note);
    for (const later of [process.nextTick, queueMicrotask, setImmediate, setTimeout]) {
      await new Promise((done) => later(() => done(emitter.emit('tick', later.name))));
    }
    response.end();
  },
  'a pool of promises': async (_request, response, note) => {
    await new Promise(pools.promises.acquire);
    note(await pause(2, 'queried'));
    pools.promises.release();
    response.end();
  },
  'a pool of bound callbacks': (_request, response, note) => {
    const query = () => setTimeout(() => response.end(note('queried'), pools.callbacks.release), 2);
    pools.callbacks.acquire(AsyncResource.bind(query));
  },
};

const REUSED = { headers: Object.freeze(PAIRS) };

/** Handlers from a `Request` to a `Response`. */
export const FETCH_PROGRAMS = {
  text: () => new Response('body'),
  JSON: () => Response.json({ a: 1 }, { status: 201 }),
  'repeated headers': () => new Response('body', REUSED),
  'no content': () => new Response(null, { status: 204 }),
  'a redirect': () => Response.redirect('http://127.0.0.1/elsewhere', 307),
  'bytes with their length': () => new Response(Buffer.from(BLOCK), { headers: { 'content-length': BLOCK.length } }),
  'a blob': () => new Response(new Blob([BLOCK], { type: 'text/csv' })),
  'the result of fetch': () => fetch('data:text/plain,body'),
  'a stream that is pulled': (_request, note) => {
    let block = 0;
    const pull = AsyncResource.bind(async (controller) => {
      note(await pause(1, block));
      if (block++ < 10) controller.enqueue(Buffer.from(BLOCK));
      else controller.close();
    });
    return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
  },
  'a stream that is written to': (_request, note) => {
    const { readable, writable } = new TransformStream();
    void (async (writer) => {
      for (let block = 0; block < 10; block++) await writer.write(Buffer.from(note(block) ?? BLOCK));
      await writer.close();
    })(writable.getWriter());
    return new Response(readable);
  },
  'an upload that is iterated': async (request, note) => new Response(note(await digestOf(request.body))),
  'an upload that is cloned': async (request, note) => {
    note([(await request.clone().text()).length, request.bodyUsed, (await request.arrayBuffer()).byteLength]);
    return new Response('read');
  },
  'an upload that is sent back': (request) => new Response(request.body),
};
