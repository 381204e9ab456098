import { createRequire } from 'node:module';
import { JsonLogsSerializer, ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jsonText } from '../../src/encoding/json-text.js';
import { LineReader } from '../../src/otel/wire/line-reader.js';
import { RequestEncoder } from '../../src/otel/wire/request-encoder.js';
import { IS_OLDEST } from './exporting.js';

// This release of the official transformer has the code that is generated from OTLP's schema.
const { ExportLogsServiceRequest: Request } = createRequire(import.meta.url)('otlp-schema/build/src/generated/root.js')
  .opentelemetry.proto.collector.logs.v1;

const SEVERITY_TEXTS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];
const EDGES = [7, 14, 21, 28, 31, 32, 35, 53, 56, 63, 64, 70].flatMap((power) => [2 ** power - 1, 2 ** power]);

const text = fc.oneof(
  { weight: 6, arbitrary: fc.string() },
  { weight: 6, arbitrary: fc.string({ unit: 'binary' }) },
  fc.constantFrom('\\', '"', '\0\n\x7f\u2028', ',"attributes":{', '"},"traceFlags":1}', '__proto__', 'code.target'),
  // Round the sizes at which a length takes one more byte.
  fc
    .tuple(fc.constantFrom('a', 'é', '\n'), fc.constantFrom(50, 110, 16_360), fc.nat(30))
    .map(([unit, least, more]) => unit.repeat(least + more)),
);
const number = fc.oneof(
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc
    .tuple(fc.maxSafeInteger(), fc.nat(12), fc.nat(18))
    .map(([n, cut, point]) => Math.trunc(n / 10 ** cut) / 10 ** point),
  fc.constantFrom(...EDGES, ...EDGES.map((edge) => -edge), 2 ** 63 - 1024),
);
const { map } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 4 }, text, number, number, fc.constantFrom(true, false, null), tie('list'), tie('map')),
  list: fc.array(tie('value'), { maxLength: 4 }),
  map: fc.dictionary(text, tie('value'), { maxKeys: 4 }),
}));
const name = fc.constantFrom(undefined, 'ftp', 'grib', 'é"\n', '', 5, { 'code.target': 'inner', 'event.name': 'a.b' });
const hex = (length) => fc.stringMatching(new RegExp(`^[0-9a-f]{${length - 1}}[1-9a-f]$`));
const record = fc.record({
  time: fc.oneof(fc.constant(1_770_812_443_987), fc.integer({ min: 0, max: 18_446_744_073_709 })),
  severityNumber: fc.oneof(fc.constant(9), fc.integer({ min: 1, max: 24 })),
  trace: fc.option(fc.record({ traceId: hex(32), spanId: hex(16), traceFlags: fc.nat(255) }), {
    nil: undefined,
    freq: 2,
  }),
  body: text,
  resource: fc.oneof({ weight: 3, arbitrary: fc.constant({ 'service.name': 'mover' }) }, map),
  attributes: fc
    .tuple(map, name, name)
    .map(([rest, scope, event]) => ({ 'event.name': event, ...rest, 'code.target': scope })),
});

function lineOf({ time, trace, severityNumber, body, resource, attributes }) {
  const { traceId, spanId } = trace ?? {};
  const [timestamp, severityText] = [new Date(time).toISOString(), SEVERITY_TEXTS[(severityNumber - 1) >> 2]];
  return Buffer.from(
    `${jsonText({ timestamp, traceId, spanId, severityText, severityNumber, body, resource, attributes })}\n`,
  );
}

/** What an official exporter would be given for these lines. Neighbours share their resource and their scope. */
function sdkRecordsOf(lines, flags, reviver) {
  const nameIn = (value) => (typeof value === 'string' && value !== '' ? value : undefined);
  let [resource, instrumentationScope, resourceText] = [];
  return lines.map((line, index) => {
    const { timestamp, traceId, spanId, resource: own, ...rest } = JSON.parse(line, reviver);
    const hrTime = [Math.floor(Date.parse(timestamp) / 1000), (Date.parse(timestamp) % 1000) * 1e6];
    const name = nameIn(JSON.parse(line).attributes['code.target']) ?? 'barograph';
    if (resourceText !== JSON.stringify(own)) [resource, resourceText] = [{ attributes: own }, JSON.stringify(own)];
    if (instrumentationScope?.name !== name) instrumentationScope = { name };
    return {
      ...rest,
      hrTime,
      hrTimeObserved: hrTime,
      spanContext: traceId && { traceId, spanId, traceFlags: flags[index] },
      eventName: nameIn(rest.attributes['event.name']),
      resource,
      instrumentationScope,
      droppedAttributesCount: 0,
    };
  });
}

const withDefaults = (message) =>
  Request.toObject(message, { longs: String, bytes: String, defaults: true, arrays: true });

/** OTLP's JSON differs from protobuf's own in its ids, and the official one gives a large int64 as a rounded number. */
function fromOtlpJson(key, value) {
  if (key === 'traceId' || key === 'spanId') return Buffer.from(value, 'hex');
  return key === 'intValue' ? String(BigInt(value)) : value;
}

// The oldest serializers group a batch by the scope's name, and wrap large numbers around.
describe.skipIf(IS_OLDEST).each([
  ['protobuf', ProtobufLogsSerializer, (bytes) => withDefaults(Request.decode(bytes)), undefined],
  [
    'JSON',
    JsonLogsSerializer,
    (bytes) => withDefaults(Request.fromObject(JSON.parse(Buffer.from(bytes), fromOtlpJson))),
    (_, value) => (typeof value === 'number' && Math.abs(value) >= 2 ** 63 ? String(value) : value),
  ],
])('a request in %s', (format, serializer, decode, reviver) => {
  // One of each for all requests, as a sink has.
  const reader = new LineReader();
  const encoder = new RequestEncoder(format === 'JSON');
  const official = (lines, flags) => decode(serializer.serializeRequest(sdkRecordsOf(lines, flags, reviver)));

  test("has what the official serializer's has, by the official schema", () => {
    const property = fc.property(fc.array(record, { maxLength: 6 }), (records) => {
      const [lines, flags] = [records.map(lineOf), records.map(({ trace }) => trace?.traceFlags ?? 0)];
      expect(lines.filter((line, index) => !reader.read(line, flags[index], encoder))).toEqual([]);
      expect(decode(encoder.take())).toEqual(official(lines, flags));
    });
    fc.assert(property, { seed: 20, numRuns: 400 });
  });

  test('has the same when the lines share a buffer that is used again, as those of a spool do', () => {
    const memory = Buffer.alloc(2 ** 22);
    const property = fc.property(fc.array(record, { maxLength: 6 }), fc.nat(7), (records, offset) => {
      const [lines, flags] = [records.map(lineOf), records.map(({ trace }) => trace?.traceFlags ?? 0)];
      Buffer.concat(lines).copy(memory, offset);
      let end = offset;
      for (const [index, { length }] of lines.entries()) {
        end += length;
        reader.read(memory.subarray(end - length, end), flags[index], encoder);
      }
      expect(decode(encoder.take())).toEqual(official(lines, flags));
    });
    fc.assert(property, { seed: 21, numRuns: 150 });
  });

  test('gives lines that differ only in their trace flags each its own', () => {
    const lines = [good, good, good];
    for (const [flags, line] of lines.entries()) reader.read(line, flags, encoder);
    expect(decode(encoder.take())).toEqual(official(lines, [0, 1, 2]));
  });

  test.each([
    ['empty lists', Array(5000).fill([])],
    ['negative numbers', Array(5000).fill(-1)],
    ['the deepest nesting that a receiver takes', JSON.parse(`${'['.repeat(40)}"${'a'.repeat(300)}"${']'.repeat(40)}`)],
    ['a string of 3 MiB', 'a'.repeat(3 * 2 ** 20)],
  ])('has room for %s', (_, value) => {
    const lines = [lineOf({ time: 1, severityNumber: 9, body: '', resource: {}, attributes: { value } })];
    const fresh = new RequestEncoder(format === 'JSON');
    reader.read(lines[0], 0, fresh);
    expect(decode(fresh.take())).toEqual(official(lines, [0]));
  });

  const attributes = { 'code.target': 'a', list: [-10.25, 1e-7, 100, {}, true, null], text: 'x\n\u0001y' };
  const trace = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93', spanId: 'f9c3a29d03ef154f' };
  const good = lineOf({ time: 1_770_812_443_987, trace, severityNumber: 9, body: 'b', resource: { r: 1 }, attributes });

  test('leaves out each line whose values are not JSON, and has the others as JSON.parse reads them', () => {
    const start = good.indexOf('"attributes":{') + '"attributes":{'.length;
    const insertions = ['', ...' "\\{}[],:.-+0eEx\0'];
    const damaged = Array.from(good.subarray(start).keys(), (index) => start + index).flatMap((at) => [
      good.subarray(0, at),
      ...insertions.flatMap((insertion) =>
        [at, at + 1].map((end) => Buffer.concat([good.subarray(0, at), Buffer.from(insertion), good.subarray(end)])),
      ),
    ]);
    const isJson = (line) => {
      try {
        return JSON.parse(line) !== undefined;
      } catch {
        return false;
      }
    };
    const read = damaged.filter((line) => reader.read(line, 0, encoder));
    expect(read.map(String)).toEqual(damaged.filter(isJson).map(String));
    encoder.take();
    for (const line of read) {
      reader.read(line, 0, encoder);
      expect(decode(encoder.take()), String(line)).toEqual(official([line], [0]));
    }
  });

  test('is not spoilt by a line with a byte changed anywhere', () => {
    const property = fc.property(fc.nat(good.length - 1), fc.nat(127), (at, byte) => {
      const lines = [good, Buffer.from(good).fill(byte, at, at + 1), good];
      const count = lines.filter((line) => reader.read(line, 0, encoder)).length;
      const records = decode(encoder.take()).resourceLogs.flatMap(({ scopeLogs }) =>
        scopeLogs.flatMap(({ logRecords }) => logRecords),
      );
      const [expected] = official([good], [0]).resourceLogs[0].scopeLogs[0].logRecords;
      expect([records.length, records[0], records.at(-1)]).toEqual([count, expected, expected]);
      // The lengths of whole ids in base64.
      expect(records.map(({ traceId, spanId }) => `${traceId.length} ${spanId.length}`).join()).toMatch(
        /^24 12,(24 12,|0 0,)?24 12$/,
      );
    });
    fc.assert(property, { seed: 20, numRuns: 1500 });
  });
});
