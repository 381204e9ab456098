import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteWriter } from '../../src/encoding/byte-writer.js';
import { writeIfClean } from '../../src/encoding/clean-strings.js';
import { jsonText } from '../../src/encoding/json-text.js';
import { blissFormatter } from '../../src/formatters/bliss/formatter.js';
import { withContext } from '../../src/logging/context/with-context.js';
import { createRedactor } from '../../src/redaction/create-redactor.js';
import { capture } from '../support/capture.js';
import { harmless, jwt, pem, prefixedTokens, secrets, withSecret } from './secrets.js';

const SEED = 48;
const samples = [...Object.values(secrets).flat(), ...harmless].map(withSecret);
const fragment = fc.oneof(
  fc.constantFrom(
    ...' \n"\'\\=:,;&@[]{}<>/-.%',
    '[REDACTED]',
    '[REDACTED:email]',
    '%22',
    '\x1b[32m',
    'password',
    'note=',
  ),
  fc.tuple(fc.constantFrom(...samples), fc.nat(40), fc.nat(80)).map(([text, from, size]) => text.substr(from, size)),
  fc.constantFrom(...samples),
);
const jumble = fc.array(fragment, { maxLength: 5 }).map((parts) => parts.join(''));
const OPTIONS = [
  {},
  {
    keys: ['host'],
    allow: ['note'],
    patterns: [/\d{3}\b/, /mail/],
    values: ['credential'],
    enable: ['ip-address', 'user-name'],
  },
];
const pairs = OPTIONS.map((options) => [createRedactor(options), createRedactor({ ...options, explain: true })]);
const redactors = pairs.flat();
const plain = (text) => text.replace(/(?<=\[REDACTED):[a-z-]+(?=\])/g, '');
const holds = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns });

test('redacting a second time changes nothing, with or without a cut', () => {
  holds(
    4000,
    fc.constantFrom(...redactors),
    jumble,
    fc.option(fc.nat(100), { nil: undefined }),
    ({ text }, given, keep) => {
      const once = text(given, keep);
      expect(text(once)).toBe(once);
    },
  );
});

test('explain changes nothing in a text but its markers', () => {
  holds(4000, fc.constantFrom(...pairs), jumble, ([usual, explaining], given) => {
    expect(plain(explaining.text(given))).toBe(usual.text(plain(given)));
  });
});

test('an inert string needs neither redaction nor escapes', () => {
  holds(
    4000,
    fc.constantFrom(...redactors),
    fc.oneof(jumble, fc.string({ unit: 'binary-ascii' })),
    (redactor, given) => {
      if (!redactor.isInert(given)) return;
      expect(redactor.text(given)).toBe(given);
      expect(given).toMatch(/^[ !#-[\]-~]*$/);
    },
  );
});

test('a text that is written in one pass needs no redaction, and is written as its JSON', () => {
  holds(
    4000,
    fc.constantFrom(...redactors),
    fc.oneof(
      jumble,
      fc.string({ unit: 'binary-ascii' }),
      fc.string({ unit: 'binary' }),
      fc.string({ unit: 'grapheme' }),
    ),
    (redactor, given) => {
      const [out, redacted] = [new ByteWriter(), redactor.text(given)];
      if (!writeIfClean(out, redactor, given, Infinity)) return;
      expect([redacted, out.endAsText()]).toEqual([given, jsonText(given)]);
    },
  );
});

test('ordinary messages, ids, paths and host names are inert', () => {
  const { isInert } = createRedactor();
  const ordinary = [
    'Transfer 1234 completed',
    'Token refreshed',
    '/data/fc/t.grib',
    'db-1.example.org',
    '1700000000004',
  ];
  expect(ordinary.filter((text) => !isInert(text))).toEqual([]);
  holds(2000, fc.uuid(), (id) => isInert(id) && isInert(id.replaceAll('-', '')));
});

test('a cut anywhere in a secret shows none of it', () => {
  const { text } = createRedactor();
  for (const sample of Object.values(secrets).flat()) {
    const start = sample.indexOf('«');
    for (let keep = start + 1; keep < sample.indexOf('»'); keep++) {
      const [shown, after] = text(withSecret(sample), keep).split('[REDACTED]');
      expect([sample.slice(0, start).startsWith(shown), after], sample).toEqual([true, '']);
    }
  }
});

/** Every planted secret holds this, or else is found by its own text. */
const CANARY = 'Zq81x7Lm3Vt5';
const NAMES = ['password', 'X-ECMWF-KEY', 'accessToken', 'client_secret', 'MYSQL_PWD', 'Authorization', 'apiKey'];
const SHAPES = [jwt, pem(), ...prefixedTokens, '4111111111111111', 'DE89370400440532013000'];
const TRACES = [CANARY.slice(0, 4), CANARY.slice(-4), 'aB3dE5', '3f9a1c7e', 'Q3EGRT', '41111111', '37040044'];

const name = fc.constantFrom(...NAMES);
const words = fc
  .array(fc.constantFrom('copy', 'of', 'grib', '42', 'é', '(x)', '/a/b', '\n'))
  .map((all) => all.join(' '));
const secretText = fc.oneof(
  fc.constantFrom(...SHAPES, `${CANARY}@example.org`, `amqp://app:${CANARY}@broker`, `Bearer ${CANARY}`),
  fc
    .tuple(
      name,
      fc.constantFrom('$=#', '$: #', '$="# #"', '{"$":"#"}', '<$>#</$>', '--$ #', '/a?$=#&n=1', "{ '$' => '#' }"),
    )
    .map(([key, syntax]) => syntax.replaceAll('$', key).replaceAll('#', CANARY)),
);
const encoding = fc.constantFrom(String, JSON.stringify, encodeURIComponent, (text) => `\x1b[31m${text}\x1b[39m`);
const sentence = fc
  .tuple(words, secretText, words, encoding)
  .map(([a, secret, b, encode]) => encode(`${a} ${secret} ${b}`));
const planted = fc.oneof(
  sentence,
  fc
    .tuple(
      name,
      fc.constantFrom(
        (key) => ({ [key]: CANARY }),
        (key) => ({ [key]: [CANARY] }),
        (key) => ({ [key]: { deep: CANARY } }),
        (key) => new Map([[key, CANARY]]),
        (key) => new Headers({ [key]: CANARY }),
        (key) => new URL(`https://example.org/?${key}=${CANARY}`),
        (key) => ['Host', 'a', key, CANARY],
        (key) => ({ name: key, value: CANARY }),
        (key) => Object.assign(new Error('No'), { [key]: CANARY }),
      ),
    )
    .map(([key, plant]) => plant(key)),
  sentence.map((text) => new Error(text)),
  sentence.map((text) => ({ [text]: 1 })),
);
const wrapper = fc.constantFrom(
  (value, other) => [other, value],
  (value, other) => ({ other, value }),
  (value, other) => new Set([value, other]),
  (value, other) => new Map([['a', value]]).set('b', other),
  (value) => ({ toJSON: () => value }),
  (value) => new Error('Outer', { cause: value }),
  (value) => new AggregateError([value]),
);
const buried = fc
  .tuple(planted, fc.array(fc.tuple(wrapper, fc.jsonValue({ maxDepth: 1 })), { maxLength: 4 }))
  .map(([secret, layers]) => layers.reduce((value, [wrap, other]) => wrap(value, other), secret));
const place = fc.constantFrom(
  (logger, value, body) => logger.info(body, { value }),
  (logger, value) => logger.error('Failed', value),
  (logger, value) => logger.error('Failed', { error: value }),
  (logger, value) => logger.error(value),
  (logger, value) => logger.child({ value }).warn('Child'),
  (logger, value) => withContext({ value }, () => logger.warn('Ambient')),
);
const limits = fc.record(
  { stringBytes: fc.integer({ min: 32, max: 400 }), items: fc.integer({ min: 1, max: 9 }) },
  { requiredKeys: [] },
);

test('no planted secret reaches the output of any formatter', () => {
  const bliss = blissFormatter();
  holds(1000, buried, sentence, place, limits, (value, body, log, limit) => {
    const { logger, lines, records } = capture({ limits: limit, resource: { note: body } });
    log(logger, value, body);
    expect(lines).toHaveLength(1);
    const output = lines[0] + bliss(records[0]);
    expect(
      TRACES.filter((trace) => output.includes(trace)),
      output,
    ).toEqual([]);
  });
});

test('explain changes nothing in a record but its markers, and each names a reason', () => {
  const [usual, explaining] = [capture(), capture({ redact: { explain: true } })];
  const written = ({ logger, records }, log, value, body) => {
    log(logger, value, body);
    const record = records.pop();
    return JSON.stringify([record.body, record.attributes]);
  };
  holds(1000, buried, sentence, place, (value, body, log) => {
    const explained = written(explaining, log, value, body);
    expect(plain(explained)).toBe(written(usual, log, value, body));
    expect(explained).not.toContain('[REDACTED]');
  });
});

test('megabytes of a hostile text overflow no stack', () => {
  const { text } = createRedactor();
  const starts = ['password="', 'token=', 'ghp_', 'sk-A', jwt.slice(0, 12), pem().slice(0, 28), 'a://b:', 'Cookie: a='];
  for (const start of starts) expect(text(`${start}${'aB3d'.repeat(2_000_000)}@x`)).not.toContain('aB3d');
});

test('a prefixed token is hidden wherever a word starts, and left alone inside a word', () => {
  const { text } = createRedactor();
  const token = `${'gh'}p_${'aB3dE5gH7j'.repeat(4)}`;
  const characters = [...Array.from({ length: 128 }, (_, code) => String.fromCharCode(code)), 'é', '語', '🚀'];
  // Each lead leaves the search part of the way through another trigger.
  for (const lead of ['', 'x', 'gh', '^', '--', 'sg', 'ya29', 'hooks.slack']) {
    const shown = characters.filter((before) => text(`${lead}${before}${token}`).includes(token));
    expect(shown.join(''), lead).toBe(characters.filter((before) => /[A-Za-z\d]/.test(before)).join(''));
  }
});

test("MySQL's password hash is hidden whatever its first digit", () => {
  const { text } = createRedactor();
  const hashes = [...'0123456789ABCDEF'].map((first) => text(`found *${first}${'A1B'.repeat(13)}`));
  expect(new Set(hashes)).toEqual(new Set(['found [REDACTED]']));
});

test('ordinary text is written in one pass once the redactor has scanned it', () => {
  const redactor = createRedactor({});
  const isWritten = (given) => writeIfClean(new ByteWriter(), redactor, given, Infinity) > 0;
  redactor.text('Übertragung 98 "done"\n');
  expect(isWritten('Übertragung 98 "done"\n')).toBe(true);
});
