// Exports records over OTLP, end to end, and prints Barograph's speed as a ratio to the SDK's batch processor's.
// Options: --rounds N, --records N
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { median, printTable } from './figures.js';

const { values: options, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '15' }, records: { type: 'string', default: '100000' } },
  allowPositionals: true,
});
const RESOURCE = { 'service.name': 'mover', 'service.version': '1.4.0', 'host.name': 'node-1', 'process.pid': 4242 };
const STATIONS = ['reading', 'bologna', 'bonn', 'shinfield'];
const EXPORTERS = { 'http/protobuf': 'proto', 'http/json': 'http' };
const BODY = 'Transfer completed';

const CONTENDERS = {
  async barograph(url, protocol) {
    const [{ createLogging }, { otlpSink }] = [await import('barograph'), await import('barograph/otel')];
    const sinks = [otlpSink({ url, protocol, maxQueueBytes: 2 ** 30 })];
    const { logger, flush, close } = createLogging({ resource: RESOURCE, level: 'info', sinks });
    return { log: (attributes) => logger.info(BODY, attributes), flush, close };
  },
  async sdk(url, protocol) {
    const { BatchLogRecordProcessor, LoggerProvider } = await import('@opentelemetry/sdk-logs');
    const { resourceFromAttributes } = await import('@opentelemetry/resources');
    const { OTLPLogExporter } = await import(`@opentelemetry/exporter-logs-otlp-${EXPORTERS[protocol]}`);
    const exporter = new OTLPLogExporter({ url });
    const processors = [new BatchLogRecordProcessor({ exporter, maxQueueSize: 2 ** 30 })];
    const provider = new LoggerProvider({ resource: resourceFromAttributes(RESOURCE), processors });
    const logger = provider.getLogger('mover');
    const log = (attributes) => logger.emit({ severityNumber: 9, severityText: 'INFO', body: BODY, attributes });
    return { log, flush: () => provider.forceFlush(), close: () => provider.shutdown() };
  },
};

/** Exports the records, and gives the CPU time in milliseconds. It yields after each 500, as a service does between requests. */
async function timed({ log, flush }) {
  const before = process.cpuUsage();
  for (let n = 0; n < options.records; n++) {
    const event = 'data.transfer.completed';
    log({
      'event.name': event,
      'request.id': `req-${n}`,
      station: STATIONS[n & 3],
      bytes: n * 17,
      cached: n % 2 === 0,
    });
    if (n % 500 === 499) await new Promise(setImmediate);
  }
  await flush();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** One contender's turn. The first run includes compiling, and the second is left out for the rest of that. */
async function turn(name, url, protocol) {
  const contender = await CONTENDERS[name](url, protocol);
  const [cold, , warm] = [await timed(contender), await timed(contender), await timed(contender)];
  await contender.close();
  console.log(JSON.stringify({ cold, warm }));
}

async function compare() {
  let arrived = 0;
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    for (let at = body.indexOf(BODY); at >= 0; at = body.indexOf(BODY, at + 1)) arrived++;
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}/v1/logs`;
  const run = async (name, protocol) => {
    arrived = 0;
    const words = [fileURLToPath(import.meta.url), name, url, protocol, '--records', options.records];
    const { stdout } = await promisify(execFile)(process.execPath, words);
    assert.equal(arrived, 3 * options.records, `records of ${name} that arrived`);
    return JSON.parse(stdout);
  };
  const rows = [];
  for (const protocol of Object.keys(EXPORTERS)) {
    const pairs = [];
    while (pairs.length < options.rounds) pairs.push([await run('barograph', protocol), await run('sdk', protocol)]);
    const of = (pick) => median(pairs.map(pick));
    for (const run of ['cold', 'warm']) {
      rows.push([
        `${protocol}, ${run}`,
        of(([ours]) => ours[run]),
        of(([, sdk]) => sdk[run]),
        of(([ours, sdk]) => sdk[run] / ours[run]),
      ]);
    }
  }
  server.close();
  printTable([`${options.records} records`, 'barograph, CPU ms', 'SDK, CPU ms', 'times as fast'], rows);
}

await (positionals.length > 0 ? turn(...positionals) : compare());
