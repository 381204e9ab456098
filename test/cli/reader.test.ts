import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { utf8Chunks } from '../../src/cli/input/bytes.js';
import { EntryReader } from '../../src/cli/input/entry-reader.js';
import { parseExpositionLine } from '../../src/cli/input/exposition.js';
import { LineSplitter } from '../../src/cli/input/line-splitter.js';
import { parseSyslog } from '../../src/cli/input/syslog.js';
import { draftsOf } from '../../src/cli/records/from-entry.js';
import { parseObject } from '../../src/mapping/json-value.js';
import { sourceTimeOf } from '../../src/mapping/times.js';
import { sample } from './run.js';

const SEEDED = { seed: 20260211, numRuns: 300 };
const TIME = '2026-02-11T12:20:43.123456789Z';

async function read(input, chunkSize = 65_536, encoding = undefined) {
  const bytes = Buffer.from(input);
  const chunks = [];
  for (let start = 0; start < bytes.length; start += chunkSize) chunks.push(bytes.subarray(start, start + chunkSize));
  const entries = [];
  const notes = [];
  const notify = (line, message) => notes.push(`${line}: ${message}`);
  const reader = new EntryReader((entry) => entries.push(entry), notify);
  const splitter = new LineSplitter((line) => reader.push(line), notify);
  for await (const chunk of utf8Chunks(Readable.from(chunks), encoding)) splitter.push(chunk);
  splitter.end();
  reader.end();
  const contents = entries.map((entry) => entry.object?.fields ?? entry.log ?? entry.draft ?? entry.line.text);
  return { entries, contents, notes };
}

const eachLine = (wrap) => (text) => text.replace(/(.*)\n/g, (_, line) => wrap(line));
const pieces = (line) => line.match(/.{1,40}/gsu) ?? [''];
const docker = (log) => `${JSON.stringify({ log, stream: 'stdout', time: TIME })}\n`;
const utf16 = (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le');

const FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 from PowerShell': (text) => utf16(`\ufeff${text}`),
  'UTF-16 without a mark': utf16,
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  CRLF: eachLine((line) => `${line}\r\n`),
  'CR alone': eachLine((line) => `${line}\r`),
  'trailing spaces': eachLine((line) => `${line} \n`),
  'no last newline': (text) => text.trimEnd(),
  'zeros from copytruncate': (text) => '\0'.repeat(100) + text,
  gzip: (text) => gzipSync(text),
  'gzip of UTF-16, in two members': (text) => Buffer.concat([gzipSync(utf16('\ufeff\n')), gzipSync(utf16(text))]),
  colour: eachLine((line) => `\x1b[1;32m${line}\x1b[0m\n`),
  'kubectl --timestamps': eachLine((line) => `${TIME} ${line}\n`),
  'kubectl --prefix --timestamps': eachLine((line) => `[pod/mover-7f8b/app] ${TIME} ${line}\n`),
  'Docker Compose': eachLine((line) => `\x1b[36mmover-1  | \x1b[0m${line}\n`),
  'json-file': eachLine((line) => [...pieces(line), '\n'].map(docker).join('')),
  CRI: eachLine(
    (line) =>
      `${pieces(line)
        .map((piece) => `${TIME} stdout P ${piece}\n`)
        .join('')}${TIME} stdout F\n`,
  ),
};

describe.each(Object.entries(FORMS))('%s', (_, make) => {
  test('reads as the clean text does, however the bytes arrive', async () => {
    const clean = `${sample('mover.log')}${sample('build.txt')}${sample('legacy.log')}{\n  "level": "info"\n}\n`;
    const { contents } = await read(clean);
    expect(contents).toHaveLength(9);
    for (const chunkSize of [7, 65_536])
      expect(await read(make(clean), chunkSize)).toMatchObject({ contents, notes: [] });
  });
});

test('objects come back from any layout', async () => {
  const layouts = [
    (objects, indent) => JSON.stringify(objects, null, indent),
    (objects, indent) => objects.map((object) => JSON.stringify(object, null, indent)).join('\n'),
    (objects) => objects.map((object) => JSON.stringify(object)).join(''),
    (objects) => `[\n${objects.map((object) => JSON.stringify(object)).join(',\n')}\n]\n`,
  ];
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 4 }), {
    minLength: 1,
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(
      objects,
      fc.constantFrom(...layouts),
      fc.constantFrom(0, 2, '\t'),
      async (given, layout, indent) => {
        expect(JSON.stringify((await read(layout(given, indent), 50)).contents)).toBe(JSON.stringify(given));
      },
    ),
    SEEDED,
  );
});

test('a record torn at any place takes no other with it, and is known as torn only at the end', async () => {
  const [first, whole, last] = sample('mover.log').split('\n');
  const pretty = JSON.stringify(JSON.parse(whole), null, 2);
  for (const record of [whole, pretty]) {
    for (let length = 1; length < record.length; length++) {
      const torn = record.slice(0, length);
      const { contents, entries } = await read(`${first}\n${torn}\n${last}\n${torn}`);
      expect(contents).toEqual([JSON.parse(first), torn.trimEnd(), JSON.parse(last), torn.trimEnd()]);
      expect([entries[1].isTorn, entries[3].isTorn]).toEqual([false, true]);
    }
  }
});

test("Python's bare NaN and Infinity become strings", async () => {
  const { contents } = await read('{"a":NaN,"b":"NaN"}\n{\n "c": [-Infinity]\n}');
  expect(contents).toEqual([{ a: 'NaN', b: 'NaN' }, { c: ['-Infinity'] }]);
});

test('a torn array gives the records before the tear', async () => {
  expect((await read('[{"a":1},{"a":2},{"a"')).contents).toEqual([{ a: 1 }, { a: 2 }, '{"a"']);
});

test.each([
  '[1, 2]',
  '[INFO] ready',
  '{ a: 1 }',
  '{"a":1} and more',
  '[]',
  'name | value',
  `${TIME} INFO ready`,
  '<34>1 x',
])('%s stays a whole line of text', async (line) =>
  expect((await read(`${line}\n{"a":1}\n`)).contents).toEqual([line, { a: 1 }]),
);

test('the split and multi-line records of streams and containers do not mix', async () => {
  const cri = [`stdout P {"a":`, 'stderr F {"b":2}', 'stdout F 1}'].map((line) => `${TIME} ${line}\n`).join('');
  expect((await read(cri)).contents).toEqual([{ b: 2 }, { a: 1 }]);
  const compose = 'a-1 | {\nb-1 | {"b":2}\na-1 | "a": 1 }\n';
  expect((await read(compose)).contents).toEqual([{ b: 2 }, { a: 1 }]);
});

test('line by line, each piece of Bliss text comes as soon as it is complete', () => {
  const seen = [];
  const reader = new EntryReader(({ kind }) => seen.push(kind));
  for (const text of ['out', '4RT006 [RUNTIME::ERROR]', 'T', 'D']) reader.push({ text });
  expect(seen).toEqual(['text']);
  for (const text of ['', '[RUNTIME::DONE] Done']) reader.push({ text });
  expect(seen).toEqual(['text', 'bliss', 'bliss']);
});

test('a record ends a Bliss log that has no blank line after it', async () => {
  const { entries } = await read(`4RT006 [RUNTIME::ERROR]\nTitle\n{"data":1}\n${sample('legacy.log')}`);
  expect(entries.map(({ kind }) => kind)).toEqual(['bliss', 'json', 'syslog', 'text']);
  expect(entries[0].log.description).toBe('{"data":1}');
});

test('a line over 16 MiB is refused, whole or in pieces, and one of just 16 MiB is not', async () => {
  const longest = 'x'.repeat(16 * 1024 * 1024);
  const cri = `${TIME} stdout P ${longest.slice(0, 1 << 20)}\n`.repeat(17);
  const { contents, notes } = await read(`${longest}x\nafter\n${longest}\r\n${cri}${TIME} stdout F x\nlast`);
  expect(contents.map(({ length }) => length)).toEqual([5, longest.length, 4]);
  expect(notes).toEqual([expect.stringMatching(/^1: .*16 MiB/), expect.stringMatching(/^4: .*16 MiB/)]);
});

test('a code page is named as the cause, and read once it is given', async () => {
  const bytes = Buffer.from('plain\nZürich\n', 'latin1');
  expect((await read(bytes)).notes).toEqual([expect.stringMatching(/^2: .*not UTF-8.*--encoding/)]);
  expect(await read(bytes, 3, 'windows-1252')).toMatchObject({ contents: ['plain', 'Zürich'], notes: [] });
});

test('numbers that a double would change become strings, and displaced values are kept', () => {
  const text =
    '{"a":{"n":1,"\\u006e":[9007199254740993]},"f":0.12345678901234567890,"e":1e999,"kept":[1e+21,100000000000000000000,0.10000000000000001]}';
  expect(parseObject(text)).toEqual({
    fields: { a: { n: ['9007199254740993'] }, f: '0.12345678901234567890', e: '1e999', kept: [1e21, 1e20, 0.1] },
    displaced: [{ a: { n: 1 } }],
  });
  expect(parseObject('{"t":1770812443.123456789}').fields.t).toBe('1770812443.123456789');
  expect(parseObject(`{"a":${'['.repeat(9999)}${']'.repeat(9999)}}`)).toBeUndefined();
});

test('a duplicate key is found in any JSON, and the rest reads as JSON.parse has it', () => {
  fc.assert(
    fc.property(fc.string(), fc.json(), fc.json(), fc.constantFrom('', ' ', '\t'), (key, first, second, space) => {
      const text = `{${JSON.stringify(key)}${space}:${first},${JSON.stringify(key)}:${space}${second}}`;
      expect(parseObject(text)).toEqual({ fields: JSON.parse(text), displaced: [{ [key]: JSON.parse(first) }] });
    }),
    SEEDED,
  );
});

test('any value comes back from syslog structured data and from a metric label', () => {
  const value = fc.string({ unit: fc.constantFrom(...'a"\\] =[{},#né') });
  fc.assert(
    fc.property(value, value, (first, second) => {
      const inSyslog = (text) => `"${text.replace(/["\\\]]/g, '\\$&')}"`;
      const message = parseSyslog(`<165>1 - h a - - [x@1 k=${inSyslog(first)} k=${inSyslog(second)}][y] \ufeffhi`);
      expect(message).toMatchObject({
        severityNumber: 10,
        body: 'hi',
        attributes: { 'syslog.facility': 20, 'syslog.structured_data': { 'x@1': { k: [first, second] }, y: {} } },
      });
      const { labels } = parseExpositionLine(`m{a=${JSON.stringify(first)}, b=${JSON.stringify(second)},} 1 17`);
      expect([...labels.values()]).toEqual([first, second]);
    }),
    SEEDED,
  );
});

test('a time reads the same with any offset and in any unit', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1e8, max: 4e9 }), fc.integer({ min: -23, max: 23 }), (seconds, hours) => {
      const clock = (shift) => new Date((seconds + shift * 3600) * 1000).toISOString().slice(0, 19);
      const offset = `${hours < 0 ? '-' : '+'}${String(Math.abs(hours)).padStart(2, '0')}:00`;
      expect(sourceTimeOf(`${clock(hours)}.000001${offset}`)).toBe(`${clock(0)}.000001Z`);
      expect(sourceTimeOf(`${seconds}000000789`)).toBe(`${clock(0)}.000000789Z`);
      expect(sourceTimeOf(seconds * 1000 + 5)).toBe(`${clock(0)}.005Z`);
    }),
    SEEDED,
  );
});

test('no jumble of syntax throws, or costs the record after it', async () => {
  const parts = [...'{}[]",:\\\n\n 1', '"level"', '"msg"', '"severityText"', '"err"', 'null', '{"level":30,"msg":'];
  const starts = [
    '4RT006 [RUNTIME::ERROR]',
    '<1>1 - - - - - ',
    '[a k="',
    `${TIME} `,
    'stdout P ',
    'a-1 | ',
    'm{a="',
    '# TYPE ',
  ];
  const last = { level: 30, msg: 'last' };
  await fc.assert(
    fc.asyncProperty(
      fc.string({ unit: fc.constantFrom(...parts, ...starts), maxLength: 40, size: 'max' }),
      async (text) => {
        const { entries, contents } = await read(`${text}\n\n${JSON.stringify(last)}\n`);
        for (const entry of entries) draftsOf(entry, () => undefined);
        text.split('\n').forEach(parseExpositionLine);
        expect(contents).toContainEqual(last);
      },
    ),
    { ...SEEDED, numRuns: 2000 },
  );
});
