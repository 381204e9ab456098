import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonFormatter, withContext } from '../../src/index.js';
import { createRedactor } from '../../src/redaction/create-redactor.js';
import { capture } from '../support/capture.js';

const redactor = createRedactor();

/** The record as the manual describes it, with no cache, fragment or cheap test. */
function plain(value, path, verdict = 'scan') {
  if (value === null || value === undefined) return null;
  if (verdict === 'hide') return '[REDACTED]';
  if (value instanceof Set) return plain([...value], path, verdict);
  if (Array.isArray(value)) {
    const isNamed = (index) => typeof value[index - 1] === 'string' && redactor.markerAfter(value, index - 1);
    return value.map((item, index) => plain(item, path, isNamed(index) ? 'hide' : verdict));
  }
  if (typeof value === 'object' && !(value instanceof Date)) {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    const verdictOn = (key, member) => (redactor.harmlessUnder(key, path)?.(member) ? 'scan' : redactor.key(key, path));
    return Object.fromEntries(
      members.map(([key, member]) => [key, plain(member, [...path, key], verdictOn(key, member))]),
    );
  }
  if (typeof value === 'boolean') return value;
  if (verdict === 'hide-scalar') return '[REDACTED]';
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'string') return redactor.text(value).toWellFormed();
  return Number.isFinite(value) ? value : String(value);
}

function referenceLine({ time, severity, body, layers }, resource) {
  const json = JSON.stringify({
    timestamp: new Date(time).toISOString(),
    severityText: ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'][Math.ceil(severity / 4) - 1],
    severityNumber: severity,
    body: plain(body, []),
    resource,
    attributes: Object.fromEntries(layers.flatMap((layer) => Object.entries(plain(layer, [])))),
  });
  return json.replace(/[\x7f-\x9f\u2028\u2029]/g, (raw) => `\\u${raw.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

const fragment = fc.constantFrom(
  'password=',
  'abc123',
  ' ',
  '"',
  '\\',
  '\n',
  '\ud800',
  '\u2028',
  '\x9b',
  'é',
  '--token',
  'Bearer ',
  'https://u:p@h/',
  '?a=1',
);
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ unit: fragment }));
const key = fc.oneof(
  fc.constantFrom('a', 'b', 'api', 'key', 'auth', 'password', '0', '7', '', '__proto__', 'constructor', 'a"b', 'é\n'),
  fc.stringMatching(/^[a-z.]{1,4}$/),
);
const { object } = fc.letrec((tie) => ({
  scalar: fc.oneof(
    text,
    fc.double(),
    fc.integer(),
    fc.boolean(),
    fc.bigInt(),
    fc.constantFrom(null, undefined),
    fc.date({ noInvalidDate: true }),
  ),
  list: fc.array(tie('value'), { maxLength: 4 }),
  object: fc.dictionary(key, tie('value'), { maxKeys: 5 }),
  value: fc.oneof(
    { maxDepth: 3 },
    tie('scalar'),
    tie('scalar'),
    tie('list'),
    tie('object'),
    tie('list').map((list) => new Set(list)),
  ),
}));
const call = fc.record({
  time: fc.oneof(fc.integer({ min: 0, max: 3000 }), fc.integer({ min: 0, max: 4e12 })),
  severity: fc.integer({ min: 1, max: 24 }),
  body: text,
  layers: fc.tuple(object, object, object, object),
});

test('the tuned path, the JSON formatter and a plain reference encoder give the same bytes', () => {
  let now = 0;
  // One logging for all runs, so that its caches fill, are hit and start again.
  const { logger, lines, records, resource } = capture({ clock: () => now });
  const property = fc.property(call, (given) => {
    const [ambient, outer, inner, own] = given.layers;
    now = given.time;
    withContext(ambient, () => logger.child(outer).child(inner).log(given.severity, given.body, own));
    const line = lines.pop();
    expect(line).toBe(referenceLine(given, resource));
    expect(jsonFormatter()(records.pop())).toBe(line);
  });
  fc.assert(property, { seed: 11, numRuns: 2000 });
});
