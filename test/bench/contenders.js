import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';
import { bareLogger } from './bare-logger.js';
import { importPackage } from './packages/index.js';

const SERVICE = { name: 'mover', version: '1.4.0' };
const RESOURCE = {
  'service.name': SERVICE.name,
  'service.version': SERVICE.version,
  'deployment.environment': 'prod',
  'host.name': hostname(),
  'process.pid': process.pid,
};

/** For loggers whose calls take the body first. */
const bodyFirst = (logger, child, wrapError) => ({
  message: (body) => logger.info(body),
  info: (body, attributes) => logger.info(body, attributes),
  debug: (body, attributes) => logger.debug(body, attributes),
  error: (body, error) => logger.error(body, wrapError(error)),
  makeChild: (attributes) => child(logger, attributes),
  child: (attributes) => bodyFirst(child(logger, attributes), child, wrapError),
});

const objectFirst = (logger) => ({
  message: (body) => logger.info(body),
  info: (body, attributes) => logger.info(attributes, body),
  debug: (body, attributes) => logger.debug(attributes, body),
  error: (body, error) => logger.error(error, body),
  makeChild: (attributes) => logger.child(attributes),
  child: (attributes) => objectFirst(logger.child(attributes)),
});

const childOf = (logger, attributes) => logger.child(attributes);

/** 100 generated secrets of 8 to 60 characters, in base64url and in hexadecimal. */
const knownValues = () =>
  Array.from({ length: 100 }, (_, n) =>
    createHash('sha512')
      .update(String(n))
      .digest(n % 3 ? 'base64url' : 'hex')
      .slice(0, 8 + (n % 53)),
  );

async function barograph(path, buffered, redact) {
  const { createLogging, fileSink } = await import('barograph');
  const { logger, close } = createLogging({
    service: SERVICE,
    environment: 'prod',
    redact,
    sinks: [fileSink({ path, buffered })],
  });
  return { log: bodyFirst(logger, childOf, (error) => error), close };
}

/** pino's nearest approach to our record: the same fields, a resource, nested attributes and a redacted path. */
function shapedOptions(pino) {
  const numbers = { trace: 1, debug: 5, info: 9, warn: 13, error: 17, fatal: 21 };
  return {
    base: { resource: RESOURCE },
    messageKey: 'body',
    nestedKey: 'attributes',
    timestamp: () => `,"timestamp":"${new Date().toISOString()}"`,
    formatters: { level: (label) => ({ severityText: label.toUpperCase(), severityNumber: numbers[label] }) },
    serializers: { err: pino.stdSerializers.err },
    redact: { paths: ['password', '*.password', 'authorization', '*.authorization'], censor: '[REDACTED]' },
  };
}

const SENSITIVE_NAMES = ['password', 'secret', 'token', 'authorization', 'cookie', 'api_key', 'email', 'phone'];

/** pino's own way to hide a few names wherever they are, down to the depth of the payloads. It does not search text. */
const pathOptions = () => ({
  redact: SENSITIVE_NAMES.flatMap((name) => [1, 2, 3, 4].map((depth) => '*.'.repeat(depth) + name)),
});

/** The same names, and the commonest secrets in text, by a few regular expressions over each finished line. */
function patternOptions() {
  const patterns = [
    new RegExp(`(?:${SENSITIVE_NAMES.join('|')})(?:":"|=)[^"&\\s]+`, 'gi'),
    /[\w.+-]+@[\w-]+(?:\.[\w-]+)+/g,
    /\bBearer [\w.~+/=-]+|\beyJ[\w-]+\.[\w-]+\.[\w-]+|\bgh[pousr]_\w{36}|:\/\/[^/:@\s"]+:[^/@\s"]+@/g,
  ];
  const hide = (found) => found.replace(/^(\w+(?:":"|=))?.*/, '$1[REDACTED]');
  return { hooks: { streamWrite: (line) => patterns.reduce((text, pattern) => text.replace(pattern, hide), line) } };
}

async function pino(path, buffered, optionsFor = () => ({})) {
  const { pino } = await import('pino');
  const destination = pino.destination({ dest: path, sync: true, minLength: buffered ? 16_000 : 0 });
  return {
    log: objectFirst(pino(optionsFor(pino), destination)),
    close: () => destination.flushSync(),
  };
}

async function winston(path) {
  const { createLogger, format, transports } = (await import('winston')).default;
  const { createWriteStream } = await import('node:fs');
  const stream = createWriteStream(path);
  const transport = new transports.Stream({ stream });
  const logger = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: [transport] });
  const close = async () => {
    await Promise.all([once(transport, 'finish'), logger.end()]);
    await once(stream.end(), 'close');
  };
  return { log: bodyFirst(logger, childOf, (error) => error), close };
}

async function logtape(path) {
  const { configure, dispose, getLogger, jsonLinesFormatter } = await importPackage('@logtape/logtape');
  const { getStreamFileSink } = await importPackage('@logtape/file');
  await configure({
    sinks: { file: getStreamFileSink(path, { formatter: jsonLinesFormatter }) },
    loggers: [
      { category: 'mover', lowestLevel: 'info', sinks: ['file'] },
      { category: ['logtape', 'meta'], lowestLevel: 'error', sinks: [] },
    ],
  });
  const child = (logger, attributes) => logger.with(attributes);
  return { log: bodyFirst(getLogger('mover'), child, (error) => ({ error })), close: dispose };
}

function bare(path, buffered) {
  const { logger, close } = bareLogger(path, buffered, RESOURCE);
  return { log: bodyFirst(logger, childOf), close };
}

/** No logger at all: a ready line of our length, written as it is. */
function floor(path, buffered) {
  const line = `${JSON.stringify({
    timestamp: new Date().toISOString(),
    severityText: 'INFO',
    severityNumber: 9,
    body: 'Transfer 100000 completed',
    resource: RESOURCE,
    attributes: {},
  })}\n`;
  const descriptor = openSync(path, 'a');
  let pending = '';
  const message = () => {
    pending += line;
    if (buffered && pending.length < 65_536) return;
    writeSync(descriptor, pending);
    pending = '';
  };
  const close = () => {
    writeSync(descriptor, pending);
    closeSync(descriptor);
  };
  return { log: { message }, close };
}

/** `open(path)` gives `{ log, close }`. `redacts` and `fixedLine` say what the lines are checked for. */
export const CONTENDERS = {
  barograph: { open: (path) => barograph(path, false), redacts: true },
  'barograph, 100 known values': { open: (path) => barograph(path, false, { values: knownValues() }), redacts: true },
  pino: { open: (path) => pino(path, false) },
  'pino shaped': { open: (path) => pino(path, false, shapedOptions), redacts: true },
  'pino with paths': { open: (path) => pino(path, false, pathOptions), redacts: true },
  'pino with patterns': { open: (path) => pino(path, false, patternOptions), redacts: true },
  bare: { open: (path) => bare(path, false) },
  floor: { open: (path) => floor(path, false), fixedLine: true },
  'barograph buffered': { open: (path) => barograph(path, true), redacts: true },
  'pino buffered': { open: (path) => pino(path, true) },
  'pino shaped buffered': { open: (path) => pino(path, true, shapedOptions), redacts: true },
  'bare buffered': { open: (path) => bare(path, true) },
  'floor buffered': { open: (path) => floor(path, true), fixedLine: true },
  winston: { open: winston },
  logtape: { open: logtape },
};
