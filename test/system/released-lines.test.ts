// The JSON line is a stored format: the same calls must give the same bytes as in the last release.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/programs.js';
import { linkedProject } from '../support/projects.js';
import { buildRelease } from './released-build.js';

const RELEASE = 'e862c75';
const require = createRequire(import.meta.url);
const KNOWN = ['blue', 'heron', '41'].join('-');
const LATER = ['grey', 'plover', '77'].join('-');

const piece = fc.constantFrom(
  ...['a', 'word', ' ', ', ', '7', '"', '\\', '\n', '\t', '\0', '\x1b', '\x7f', '\x9b', '\u2028', '\ud800', '\udc00'],
  ...['é', 'Ж', '大', '🌡', '\uffff', '%20', '\\n', '/', '\n    at run (file:///app/main.js:1:2)', KNOWN, LATER],
  ...[` pass${'word'}=Xy7kq93Lm `, ' ada@example.org ', ' https://u:Xy7kq93Lm@host/ ', 'ACME-12'],
);
const text = fc.oneof(
  fc.string({ unit: piece }),
  fc.string({ unit: 'binary' }),
  fc.tuple(fc.string({ unit: piece, maxLength: 4 }), fc.nat(400)).map(([part, times]) => part.repeat(times)),
);
const key = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('a', 'b', 'c', 'd', 'error', 'err', 'password', 'pin', 'args', 'open', 'é') },
  fc.constantFrom('0', '7', '', '__proto__', 'a"b', '[truncated]', 'error.type', 'ada@example.org', 'bo@example.org'),
  text,
);
const throwing = () => {
  throw new Error('No');
};
const number = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.maxSafeInteger(),
  fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => digits / 10 ** places),
);
const { object, error } = fc.letrec((tie) => ({
  scalar: fc.oneof(
    text,
    number,
    fc.boolean(),
    fc.bigInt(),
    fc.date(),
    fc.constantFrom(null, undefined, Symbol('s'), throwing, Buffer.alloc(3), /a"/, new URL('https://h/p?q=1')),
    text.map((value) => new URLSearchParams({ q: value })),
    fc.constant({ toJSON: throwing }),
    fc.constant(new Proxy({ a: 1 }, { ownKeys: throwing })),
  ),
  list: fc.array(tie('value'), { maxLength: 6 }),
  object: fc.dictionary(key, tie('value'), { maxKeys: 6 }),
  error: fc
    .tuple(
      text,
      fc.option(tie('value'), { nil: undefined }),
      fc.constantFrom({}, { code: 'EIO' }, { token: 'word, word' }),
    )
    .map(([message, cause, fields]) => Object.assign(new TypeError(message, { cause }), fields)),
  value: fc.oneof(
    { maxDepth: 4 },
    { weight: 5, arbitrary: tie('scalar') },
    tie('list'),
    tie('object'),
    tie('error'),
    fc.array(number, { maxLength: 80, size: 'max' }),
    tie('list').map((list) => new Set(list)),
    tie('object').map((members) => new Map(Object.entries(members))),
    tie('object').map((members) => Object.assign(members, { self: members })),
    tie('object').map((members) => Object.defineProperty(members, 'broken', { enumerable: true, get: throwing })),
  ),
}));
const layer = fc.option(object, { nil: undefined, freq: 2 });
const call = fc.record({
  time: fc.oneof(fc.integer({ min: 0, max: 3000 }), fc.double({ min: 0, max: 4e12, noNaN: true })),
  severity: fc.integer({ min: 1, max: 24 }),
  body: text,
  own: fc.oneof(object, object, error, layer),
  contexts: fc.tuple(layer, layer),
  children: fc.tuple(layer, layer),
  isTraced: fc.boolean(),
  addsSecret: fc.boolean(),
});
const options = fc.record(
  {
    level: fc.constantFrom('trace', 'trace', 'info'),
    debugOnError: fc.boolean(),
    limits: fc.record(
      {
        stringBytes: fc.integer({ min: 32, max: 400 }),
        items: fc.integer({ min: 1, max: 8 }),
        depth: fc.integer({ min: 1, max: 3 }),
        recordBytes: fc.integer({ min: 1024, max: 4000 }),
      },
      { requiredKeys: [] },
    ),
    redact: fc.constantFrom({ values: [KNOWN] }, { patterns: [/ACME-\d+/] }, { allow: ['open'] }),
  },
  { requiredKeys: ['level'] },
);

function linesOf({ createLogging, streamSink, withContext, withTrace }, given, calls) {
  const lines = [];
  let now = 0;
  const { logger, addSecret } = createLogging({
    ...given,
    service: { name: 'möver', version: '1.4.0' },
    clock: () => now,
    sinks: [streamSink({ stream: { write: (line) => lines.push(line) } })],
  });
  const within = (attributes, work) => (attributes ? withContext(attributes, work) : work());
  for (const { time, severity, body, own, contexts, children, isTraced, addsSecret } of calls) {
    now = time;
    const child = children.reduce((parent, attributes) => (attributes ? parent.child(attributes) : parent), logger);
    const log = () => {
      child.log(severity, body, own);
      if (addsSecret) addSecret(LATER);
      child.error(body, own);
    };
    const traced = isTraced ? () => withTrace(`00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`, log) : log;
    within(contexts[0], () => within(contexts[1], traced));
  }
  return lines;
}

test(`awkward values, limits, children and contexts give the lines of ${RELEASE}, byte for byte`, () => {
  const released = require(join(buildRelease(linkedProject(scratchFolder()), RELEASE), 'dist/index.cjs'));
  const present = require(join(root, 'dist/index.cjs'));
  const property = fc.property(options, fc.array(call, { minLength: 1, maxLength: 3 }), (given, calls) => {
    const lines = linesOf(present, given, calls);
    expect(lines.length).toBeGreaterThanOrEqual(calls.length);
    expect(lines).toEqual(linesOf(released, given, calls));
  });
  fc.assert(property, { seed: 19, numRuns: Number(process.env.BAROGRAPH_LINE_RUNS ?? 600), endOnFailure: true });
});
