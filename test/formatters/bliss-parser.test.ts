import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBliss } from '../../src/formatters/bliss/parser.js';
import { isHeaderLike } from '../../src/formatters/bliss/syntax.js';
import { trickyText } from './tricky-text.js';

const LOGS = [
  '4PM020 [PACKAGER::ERROR]\nNot resolved\nFirst line\n  second line\n',
  '4IR102 [INTERPRETER::WARN]\nDeprecated\nUse mv8.\n',
  '[COMPILER::DONE] Compiled\n',
];
const ENTRIES = [
  {
    kind: 'diagnostic',
    code: '4PM020',
    target: 'PACKAGER',
    level: 'ERROR',
    title: 'Not resolved',
    description: 'First line\n  second line',
  },
  {
    kind: 'diagnostic',
    code: '4IR102',
    target: 'INTERPRETER',
    level: 'WARN',
    title: 'Deprecated',
    description: 'Use mv8.',
  },
  { kind: 'done', target: 'COMPILER', message: 'Compiled' },
];

test.each([
  ['blank lines between logs', LOGS.join('\n')],
  ['no blank lines', LOGS.join('')],
  ['many blank lines', LOGS.join('\n \n\n')],
  ['CRLF', LOGS.join('\n').replaceAll('\n', '\r\n')],
  ['a byte-order mark and no last line feed', `\ufeff${LOGS.join('').trimEnd()}`],
  ['spaces round the headers', LOGS.join('').replace(/^.*::.*$/gm, ' $& \t')],
  ['colour', LOGS.join('\n').replace(/\w+/g, '\x1b[38;5;141m$&\x1b[0m')],
])('text with %s gives the same entries', (_name, text) => {
  expect(parseBliss(text)).toEqual(ENTRIES);
});

test('program output is kept apart, in order', () => {
  const output = (text) => ({ kind: 'output', text });
  expect(parseBliss(`  hello\n${LOGS[0]}\n42\n${LOGS[2]}see [COMPILER::DONE] above`)).toEqual([
    output('  hello'),
    ENTRIES[0],
    output('42'),
    ENTRIES[2],
    output('see [COMPILER::DONE] above'),
  ]);
});

test('a log that is cut short is kept', () => {
  expect(parseBliss('4RT006 [RUNTIME::ERROR]')).toMatchObject([{ code: '4RT006', title: '', description: '' }]);
});

test.each([
  '4RT06 [RUNTIME::ERROR]',
  '4rt006 [runtime::error]',
  '4RT006 [RUNTIME::FATAL]',
  '4RT006 [RUNTIME:ERROR]',
  '4RT006 [RUNTIME::ERROR] Title',
  '4RT006 [RUNTIME::DONE]',
  '[RUNTIME::ERROR]',
])('the near miss %s ends a log, and is output that looks like a header', (line) => {
  expect(parseBliss(LOGS[0] + line)).toEqual([ENTRIES[0], { kind: 'output', text: line }]);
  expect(isHeaderLike(line)).toBe(true);
});

test.each(['[std::vector] grew', '12 [main:42] ready', '[1, 2]', 'at [RUNTIME::ERROR]'])(
  '%s is no near miss',
  (line) => {
    expect(isHeaderLike(line)).toBe(false);
  },
);

test('no word of any text is lost', () => {
  const check = (pieces) => {
    const text = pieces.map((piece, index) => `${piece}<${index}>`).join('');
    const found = JSON.stringify(parseBliss(text));
    for (const index of pieces.keys()) expect(found).toContain(`<${index}>`);
  };
  fc.assert(fc.property(fc.array(trickyText), check), { seed: 4, numRuns: 500 });
});

test.each([' ', '\\', '4', 'a', '\r', '\x1b[1', '[ '])('a line of a million %j is read', (piece) => {
  expect(parseBliss(`${piece.repeat(1_000_000)}[!`)).toHaveLength(1);
});

test('a Buffer is refused, with the fix', () => {
  expect(() => parseBliss(Buffer.from(''))).toThrow('toString()');
});
