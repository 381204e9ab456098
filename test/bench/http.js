// A server's CPU time for a request on loopback, with requestLogging and with pino-http, in turns and both to a file.
// CPU time, unlike requests a second, does not count the time that the client or another program has the processor.
// Options: --runs N, --rounds N, --only NAME
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { median, printTable } from './figures.js';

const { values: options } = parseArgs({
  options: {
    runs: { type: 'string', default: '5' },
    rounds: { type: 'string', default: '40' },
    only: { type: 'string' },
  },
});
const CONNECTIONS = 32;
/** Each connection's requests in a turn. Turns are short, so that a drift in the machine's speed meets both alike. */
const TURN = 20;
/** Until then, some 60,000 requests, the servers are still being compiled. */
const WARM_UP_ROUNDS = 90;
const isAccessRecord = ({ attributes, res }) => (attributes?.['http.response.status_code'] ?? res?.statusCode) === 200;
/** What an API client behind a proxy sends. pino-http logs it all by default. */
const USUAL_HEADERS = [
  'user-agent: python-requests/2.32.3',
  'accept: application/json',
  'accept-encoding: gzip, deflate',
  'x-forwarded-for: 192.0.2.17',
  'x-forwarded-proto: https',
  'traceparent: 00-TRACE-SPAN-01',
];
const SCENARIOS = [
  { name: 'node:http, Host header only', framework: 'node:http', records: 1, headers: [] },
  { name: 'node:http', framework: 'node:http', records: 1, headers: USUAL_HEADERS },
  { name: 'node:http, floor', contender: 'floor', framework: 'node:http', records: 1, headers: USUAL_HEADERS },
  { name: 'node:http, handler logs', framework: 'node:http', records: 2, headers: USUAL_HEADERS },
  { name: 'Express, handler logs', framework: 'Express', records: 2, headers: USUAL_HEADERS },
];

/** A turn's requests on one connection. Each has its own path and trace, so that no cache of whole values can win. */
function requestsOf(headers) {
  const text = ['GET /items/ITEM?page=2 HTTP/1.1', 'host: 127.0.0.1', ...headers, '', ''].join('\r\n');
  const hex = (bytes) => randomBytes(bytes).toString('hex');
  return Array.from({ length: TURN }, () =>
    Buffer.from(text.replace('ITEM', randomInt(1e6)).replace('TRACE', hex(16)).replace('SPAN', hex(8))),
  );
}

/** Sends a turn's requests on one connection, each when the one before has been answered. */
function load(socket, requests) {
  return new Promise((resolve) => {
    let left = TURN;
    socket.on('data', function onData(chunk) {
      // The handler's JSON ends each response.
      if (chunk.at(-1) !== 0x7d) return;
      if (--left > 0) socket.write(requests[left]);
      else resolve(socket.off('data', onData));
    });
    socket.write(requests[0]);
  });
}

async function checkLines(path, served, recordsPerRequest) {
  let [access, all] = [0, 0];
  for await (const line of createInterface(createReadStream(path))) {
    all++;
    if (isAccessRecord(JSON.parse(line))) access++;
  }
  assert.deepEqual([access, all], [served, served * recordsPerRequest]);
}

const hungUp = () => assert.fail('a server closed a connection before the end');

async function start(contender, { framework, records, headers }, folder) {
  const path = join(folder, contender);
  const server = fork(new URL('http-server.js', import.meta.url), [contender, framework, records, path]);
  const [port] = await once(server, 'message');
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1').on('end', hungUp));
  const requests = sockets.map(() => requestsOf(headers));
  async function ask(message) {
    server.send(message);
    return (await once(server, 'message'))[0];
  }
  async function stop() {
    for (const socket of sockets) socket.off('end', hungUp).end();
    const [served] = await Promise.all([ask('stop'), once(server, 'exit')]);
    await checkLines(path, served, records);
    rmSync(path);
  }
  return { server, stop, ask, turn: () => Promise.all(sockets.map((socket, index) => load(socket, requests[index]))) };
}

/** Each server's microseconds of CPU time for a request, over these rounds. Collections and the kernel's part count. */
async function timeRounds(both, rounds) {
  const times = () => Promise.all(both.map(({ ask }) => ask('time')));
  const before = await times();
  for (let round = 0; round < rounds; round++) {
    for (const { turn } of round % 2 ? both.toReversed() : both) await turn();
  }
  return (await times()).map((time, index) => (time - before[index]) / (rounds * TURN * CONNECTIONS));
}

async function runOnce(scenario, folder) {
  const contenders = [scenario.contender ?? 'barograph', 'pino-http'];
  const both = await Promise.all(contenders.map((contender) => start(contender, scenario, folder)));
  try {
    await timeRounds(both, WARM_UP_ROUNDS);
    const [ours, theirs] = await timeRounds(both, Number(options.rounds));
    for (const { stop } of both) await stop();
    return { ours, theirs, ratio: theirs / ours };
  } finally {
    for (const { server } of both) server.kill();
  }
}

/** A process can be lucky or unlucky for its whole life, so each run has new servers, and the median counts. */
async function measure(scenario, folder) {
  const runs = [];
  for (let run = 0; run < options.runs; run++) runs.push(await runOnce(scenario, folder));
  const [ours, theirs, ratios] = ['ours', 'theirs', 'ratio'].map((key) => runs.map((run) => run[key]));
  return [scenario.name, median(ours), median(theirs), median(ratios), Math.min(...ratios), Math.max(...ratios)];
}

const folder = mkdtempSync(join(tmpdir(), 'barograph-bench-'));
try {
  const rows = [];
  for (const scenario of SCENARIOS.filter(({ name }) => name === (options.only ?? name)))
    rows.push(await measure(scenario, folder));
  printTable(['CPU time of a request', 'barograph, µs', 'pino-http, µs', 'speed ratio', 'lowest', 'highest'], rows);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
