// Runs examples/collector/config.yaml in a real Collector, between folders, ports and a backend of the test's own.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { onTestFinished, vi } from 'vitest';
import { decodeRequest } from '../otel/receiver.js';
import { root, scratchFolder } from '../support/programs.js';

const MODULE = join(root, 'test/system/collector');
const CONFIG = join(root, 'examples/collector/config.yaml');
const BINARY = resolve(process.env.BAROGRAPH_TEST_COLLECTOR || join(MODULE, 'build/otelcol'));
/** The flag that the docs tell an operator to give. */
const [FEATURE_GATES] = /--feature-gates=\S+/.exec(readFileSync(join(root, 'docs/deployment.md'), 'utf8'));
/** What the backend takes in one request: the default of a gRPC receiver. */
const MAX_REQUEST_BYTES = 4 * 1024 * 1024;

/** Builds the Collector, unless a variable names one. Go does nothing if the binary is up to date. */
export async function buildCollector() {
  if (process.env.BAROGRAPH_TEST_COLLECTOR) return;
  // Without optimisation and debugging information, the first build is quicker.
  const flags = ['-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w', '-o', BINARY];
  try {
    await promisify(execFile)('go', ['build', ...flags], { cwd: MODULE, env: { ...process.env, CGO_ENABLED: '0' } });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error('go is not on the PATH; install Go, or set BAROGRAPH_TEST_COLLECTOR to an otelcol-contrib binary');
  }
}

/** A free port below the range that the kernel hands out, so that it stays free while the Collector is down. */
async function freePort() {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

/** An OTLP value with its type: an int is a `bigint`, and a double a `number`. */
function typed({ arrayValue, kvlistValue, intValue, stringValue, boolValue, doubleValue } = {}) {
  if (arrayValue) return (arrayValue.values ?? []).map((value) => typed(value));
  if (kvlistValue) return typedMap(kvlistValue.values);
  return intValue === undefined ? (stringValue ?? boolValue ?? doubleValue ?? null) : BigInt(intValue);
}
const typedMap = (list = []) => Object.fromEntries(list.map(({ key = '', value }) => [key, typed(value)]));
const hex = (id) => Buffer.from(id ?? []).toString('hex');

function typedRecords({ resourceLogs = [] }) {
  return resourceLogs.flatMap(({ resource, scopeLogs = [] }) => {
    const attributes = typedMap(resource?.attributes);
    return scopeLogs.flatMap(({ scope, logRecords = [] }) =>
      logRecords.map((record) => ({
        time: BigInt(record.timeUnixNano ?? 0),
        severityNumber: record.severityNumber,
        severityText: record.severityText,
        body: typed(record.body),
        eventName: record.eventName ?? '',
        traceId: hex(record.traceId),
        spanId: hex(record.spanId),
        scope: scope?.name,
        resource: attributes,
        attributes: typedMap(record.attributes),
      })),
    );
  });
}

/** Central logging. It answers with `status`, and keeps the records of the requests that it accepts. */
async function startBackend() {
  const backend = { url: '', status: 200, refusals: 0, records: [] };
  const server = createServer(async (request, response) => {
    const sent = await buffer(request).catch(() => undefined);
    if (!sent) return;
    const body = gunzipSync(sent);
    const status = body.length > MAX_REQUEST_BYTES ? 413 : backend.status;
    if (status === 200) for (const record of typedRecords(decodeRequest(body))) backend.records.push(record);
    else backend.refusals++;
    response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  backend.url = `http://127.0.0.1:${server.address().port}`;
  return backend;
}

/** A Collector that is not yet started, and its backend. `logs` stands for /var/log, and `tls` is for its OTLP receivers. */
export async function setUpCollector({ queueSize, tls } = {}) {
  const folder = scratchFolder();
  const logs = join(folder, 'log');
  const backend = await startBackend();
  const http = `127.0.0.1:${await freePort()}`;
  const grpc = `127.0.0.1:${await freePort()}`;
  const retry_on_failure = { initial_interval: '100ms', max_interval: '500ms' };
  const overrides = join(folder, 'overrides.json');
  writeFileSync(
    overrides,
    JSON.stringify({
      receivers: {
        otlp: { protocols: { http: { endpoint: http, tls }, grpc: { endpoint: grpc, tls } } },
        'file_log/files': { retry_on_failure },
        'file_log/pods': { retry_on_failure },
      },
      exporters: { otlp_http: { retry_on_failure, timeout: '60s', sending_queue: { queue_size: queueSize ?? 1000 } } },
      service: { telemetry: { metrics: { level: 'none' } } },
    }),
  );
  // No other variable is passed on, so no proxy is used.
  const env = { LOG_ROOT: logs, STATE_DIRECTORY: join(folder, 'state'), CENTRAL_OTLP_ENDPOINT: backend.url };
  let child: ChildProcess;
  let closed: Promise<unknown>;

  const collector = {
    folder,
    logs,
    backend,
    httpUrl: `${tls ? 'https' : 'http'}://${http}`,
    grpcUrl: `${tls ? 'https' : 'http'}://${grpc}`,
    /** What it has written to stderr since it was last started. */
    output: '',
    async start() {
      collector.output = '';
      const flags = ['--config', CONFIG, '--config', overrides, FEATURE_GATES];
      child = spawn(BINARY, flags, { env, stdio: ['ignore', 'ignore', 'pipe'] });
      child.stderr.on('data', (chunk) => {
        collector.output += chunk;
      });
      closed = new Promise((resolve) => child.on('close', resolve));
      await once(child, 'spawn');
      await collector.until(() => collector.output.includes('Everything is ready'));
    },
    async kill(signal = 'SIGKILL') {
      child?.kill(signal);
      await closed;
    },
    /** Waits for a condition, however loaded the machine. Fails with the Collector's output. */
    async until(condition) {
      const isDone = () => condition() || child.exitCode !== null;
      await vi.waitUntil(isDone, { timeout: 240_000, interval: 20 }).catch(() => {});
      if (condition()) return;
      throw new Error(`Not ${condition}, with ${backend.records.length} records:\n${collector.output.slice(-4000)}`);
    },
    /** Waits for this many records, and gives all that have arrived. */
    async received(count) {
      await collector.until(() => backend.records.length >= count);
      return backend.records;
    },
  };
  onTestFinished(() => collector.kill());
  return collector;
}
