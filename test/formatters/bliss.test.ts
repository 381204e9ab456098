import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { formatterFor } from '../../src/formatters/destination.js';
import {
  blissFormatter,
  createDiagnostics,
  createLogging,
  jsonFormatter,
  parseBliss,
  withContext,
} from '../../src/index.js';
import { runProgram } from '../support/programs.js';
import { trickyLine, trickyText } from './tricky-text.js';

const TIME = '2026-02-11T12:20:43.000Z';
const SEEDED = { seed: 4, numRuns: 500 };

/** The text that a sink would write for these calls. */
function written(calls, options = {}) {
  const format = blissFormatter(options);
  let text = '';
  const write = (record) => {
    text += `${format(record)}\n`;
  };
  const service = { name: 'bliss', version: '4.0.0' };
  calls(createLogging({ service, level: 'trace', clock: () => Date.parse(TIME), sinks: [{ write }] }).logger);
  return text;
}

const record = (parts) => ({
  timestamp: TIME,
  severityText: 'INFO',
  severityNumber: 9,
  body: 'Started',
  resource: {},
  attributes: {},
  ...parts,
});

afterEach(() => void vi.unstubAllEnvs());

describe('the examples of the convention', () => {
  test.each([
    [
      '4RT006',
      'RUNTIME',
      'ERROR',
      'Invalid bytecode',
      'The bytecode being processed is malformed and cannot be executed further.',
    ],
    ['4CP042', 'COMPILER', 'WARN', 'Unused variable', "The variable 'result' is never read after assignment."],
    [
      '4PM020',
      'PACKAGER',
      'ERROR',
      'Failed to resolve package',
      "Package 'std@1.x.x@4i' could not be resolved via any configured registry profile.",
    ],
    [
      '4RT102',
      'RUNTIME',
      'WARN',
      'Deprecated instruction',
      "The instruction 'mov8' is deprecated and replaced by 'mv8'.",
    ],
  ])('%s comes out exactly, and a context only adds its attributes', (code, target, level, title, description) => {
    const call = (logger) => createDiagnostics(logger, target)[level.toLowerCase()](code, title, description);
    const expected = `${code} [${target}::${level}]\n${title}\n${description}\n`;
    expect(written(call)).toBe(`${expected}\n`);
    expect(written((logger) => withContext({ 'job.id': 'j1' }, () => call(logger)))).toBe(`${expected}job.id: j1\n\n`);
  });

  test.each([
    ['PACKAGER', 'Build completed'],
    ['PACKAGER', 'Package installed successfully'],
    ['COMPILER', 'Compilation completed successfully'],
  ])('[%s::DONE] %s is one line, in a context too', (target, message) => {
    const call = (logger) => createDiagnostics(logger, target).done(message, { files: 3 });
    expect(written((logger) => withContext({ 'job.id': 'j1' }, () => call(logger)))).toBe(
      `[${target}::DONE] ${message}\n\n`,
    );
  });
});

describe('an ordinary record', () => {
  test('has the default target, its body as the title, and its time, ids and attributes below', () => {
    const attributes = { port: 80, peer: { zone: ['a'] }, note: '', text: 'a\nb' };
    expect(blissFormatter()(record({ traceId: 'ab', spanId: 'cd', attributes }))).toBe(
      `4RT000 [RUNTIME::INFO]\nStarted\ntime: ${TIME}\ntraceId: ab\nspanId: cd\nport: 80\npeer: {"zone":["a"]}\nnote: ""\ntext: a\\nb\n`,
    );
  });

  test('shows TRACE as DEBUG and FATAL as ERROR', () => {
    const text = written((logger) => {
      for (const severity of [1, 5, 9, 12, 13, 17, 24]) logger.log(severity, 'x');
    });
    expect(parseBliss(text).map(({ level }) => level)).toEqual('DEBUG DEBUG INFO INFO WARN ERROR ERROR'.split(' '));
  });

  test.each([
    ['BLISS', '4SH000 [BLISS::INFO]'],
    [{ name: 'INTERPRETER', prefix: '5IR' }, '5IR000 [INTERPRETER::INFO]'],
  ])('takes the target %j', (target, header) => {
    expect(blissFormatter({ target })(record({})).split('\n')[0]).toBe(header);
  });

  test('runs a body of several lines on into the description', () => {
    const [log] = parseBliss(blissFormatter()(record({ body: '\nfirst\r\n\r\n  second\n' })));
    expect(log).toMatchObject({ title: 'first', description: `  second\ntime: ${TIME}` });
  });

  test('takes the CR CR LF of output from a terminal for a line ending', () => {
    const [log] = parseBliss(blissFormatter()(record({ body: 'first\r\r\nsecond\r\r\nthird\r\r\n' })));
    expect(log).toMatchObject({ title: 'first', description: `second\nthird\ntime: ${TIME}` });
  });

  test('shows an error chain in short below ERROR', () => {
    const cause = Object.assign(new RangeError('disk full', { cause: 'quota' }), { code: 'ENOSPC' });
    expect(written((logger) => logger.warn('Retrying', new Error('write failed', { cause })))).toBe(
      `4RT000 [RUNTIME::WARN]\nRetrying\ntime: ${TIME}\nError: write failed\n` +
        'Caused by: RangeError: disk full {"code":"ENOSPC"}\nCaused by: string: quota\n\n',
    );
  });

  test('shows stacks at ERROR, and each link of the chain once', () => {
    const error = new Error('outer', { cause: new TypeError('inner', { cause: 'a thrown text' }) });
    const lines = written((logger) => logger.error('Failed', error)).split('\n');
    expect(lines[4]).toMatch(/^ {4}at .*bliss\.test\.ts/);
    expect(lines.slice(3, -2).filter((line) => !line.startsWith('    at '))).toEqual([
      'Error: outer',
      'Caused by: TypeError: inner',
      'Caused by: string: a thrown text',
    ]);
  });

  test("puts a cause's code and class in the heading of its stack", () => {
    class Refusal extends Error {}
    const refused = (code) => Object.assign(new Error('no\nanswer'), { code });
    const members = [new Error('no\nanswer'), refused('E_ONE'), refused(1), new Refusal('closed')];
    const text = written((logger) => logger.error('Failed', new AggregateError(members, 'outer')));
    expect(
      text
        .replace(/(?:\n {4}at .*)+/g, ' at')
        .split('\n')
        .slice(3, -2),
    ).toEqual([
      'AggregateError: outer at',
      ...['', ' {"code":"E_ONE"}', ' {"code":1}'].flatMap((code) => ['Caused by: Error: no', `answer${code} at`]),
      'Caused by: Refusal: closed at',
    ]);
  });

  test("shows a cause whose message holds another program's stack once", () => {
    const cause = Object.assign(new Error('Command failed\n    at child (a.js:1:1)\nexit 3'), { code: 'E_CHILD' });
    const text = written((logger) => logger.error('Failed', new Error('outer', { cause })));
    expect(text.match(/at child|exit 3.*/g)).toEqual(['at child', 'exit 3 {"code":"E_CHILD"}']);
  });

  test('cannot become a diagnostic or a success through malformed marks, which are shown', () => {
    const text = written((logger) => {
      logger.error('a', { 'bliss.code': '4PM1\n', 'bliss.target': 'PACKAGER' });
      logger.error('b', { 'bliss.done': true, 'bliss.target': 'PACKAGER' });
    });
    expect(parseBliss(text).map(({ code }) => code)).toEqual(['4RT000', '4RT000']);
    expect(text).toContain('bliss.code: 4PM1\\n\n');
  });

  test('of another service is shown, whatever it lacks or holds', () => {
    const circular = [];
    circular.push(circular);
    const attributes = { circular, 'exception.message': 7, 'exception.causes': [null, 'x'] };
    expect(blissFormatter()({ severityNumber: 14, body: { a: 1 }, attributes })).toBe(
      '4RT000 [RUNTIME::WARN]\n{"a":1}\ntime: unknown\ncircular: [unreadable]\n7\nCaused by: null\nCaused by: x\n',
    );
    // JSON.stringify overflows the stack on this in Node 20, but not in Node 26.
    const deep = `${'['.repeat(50_000)}${']'.repeat(50_000)}`;
    expect(blissFormatter()({ body: 'a', attributes: { deep: JSON.parse(deep) } })).toBeOneOf(
      ['[unreadable]', deep].map((text) => `4RT000 [RUNTIME::INFO]\na\ntime: unknown\ndeep: ${text}\n`),
    );
    expect(blissFormatter()({})).toBe('4RT000 [RUNTIME::INFO]\n(no message)\ntime: unknown\n');
  });
});

test('a diagnostic with no description still has three lines', () => {
  expect(written((logger) => createDiagnostics(logger, 'BLISS').warn('4SH001', ' ', ''))).toBe(
    `4SH001 [BLISS::WARN]\n(no message)\ntime: ${TIME}\n\n`,
  );
});

describe('colour', () => {
  test.each([
    ['error', 203],
    ['warn', 180],
    ['info', 111],
    ['debug', 245],
  ])('is on the code, the target and the word %s, and dims each line of the description', (level, color) => {
    const text = written((logger) => createDiagnostics(logger, 'RUNTIME')[level]('4RT006', 'T', 'a\nb'), {
      color: true,
    });
    expect(text).toBe(
      `\x1b[38;5;141m4RT006\x1b[0m [\x1b[38;5;117mRUNTIME\x1b[0m::\x1b[38;5;${color}m${level.toUpperCase()}\x1b[0m]\n` +
        'T\n\x1b[2ma\x1b[0m\n\x1b[2mb\x1b[0m\n\n',
    );
  });

  test('is green for DONE', () => {
    expect(written((logger) => createDiagnostics(logger, 'BLISS').done('Ready'), { color: true })).toBe(
      '[\x1b[38;5;117mBLISS\x1b[0m::\x1b[38;5;114mDONE\x1b[0m] Ready\n\n',
    );
  });

  test.each([
    [true, {}, undefined, true],
    [false, {}, undefined, false],
    [true, { NO_COLOR: '1' }, undefined, false],
    [true, { NO_COLOR: '' }, undefined, true],
    [true, { TERM: 'dumb' }, undefined, false],
    [true, { FORCE_COLOR: '0' }, undefined, false],
    [false, { FORCE_COLOR: '1', NO_COLOR: '1', TERM: 'dumb' }, undefined, true],
    [true, { FORCE_COLOR: '1' }, false, false],
    [false, { NO_COLOR: '1' }, true, true],
  ])('with terminal %s, %j and option %s is %s', (isTerminal, env, color, expected) => {
    for (const [name, value] of Object.entries({ TERM: 'xterm', ...env })) vi.stubEnv(name, value);
    const format = formatterFor(blissFormatter({ color }), () => isTerminal);
    expect(format(record({})).includes('\x1b')).toBe(expected);
  });

  test('is of no concern to other formatters', () => {
    expect(formatterFor(jsonFormatter(), () => expect.unreachable())).toBe(jsonFormatter());
  });
});

test("format 'bliss' writes warnings, errors and DONE to stderr", () => {
  const { stdout, stderr } = runProgram(`
    import { createDiagnostics, createLogging } from 'barograph';
    const { logger } = createLogging({ service: { name: 'bliss', version: '4' }, environment: 'prod', format: 'bliss' });
    const compiler = createDiagnostics(logger, 'COMPILER');
    compiler.info('4CP001', 'Hidden', 'Hidden.');
    compiler.warn('4CP042', 'Unused variable', 'Never read.');
    compiler.done('Compiled');
  `);
  expect(stdout).toBe('');
  expect(stderr).toBe('4CP042 [COMPILER::WARN]\nUnused variable\nNever read.\n\n[COMPILER::DONE] Compiled\n\n');
});

test.each([
  [{ colour: true }, 'has no option "colour"; use color, target'],
  [{ color: 'yes' }, 'color must be a boolean'],
  [{ target: 'VM' }, 'target VM is unknown; use RUNTIME, COMPILER, PACKAGER, BLISS, or your own'],
  [{ target: { name: 'VM', prefix: 'VM' } }, 'is unknown'],
  [{ target: null }, 'target null is unknown'],
])('the options %j are refused', (options, message) => {
  expect(() => blissFormatter(options)).toThrow(message);
});

describe('for any text', () => {
  const marks = fc.oneof(
    fc.constant({}),
    trickyText.map((text) => ({ 'bliss.code': '4PM020', 'bliss.target': 'PACKAGER', 'bliss.description': text })),
    fc.constant({ 'bliss.done': true, 'bliss.target': 'PACKAGER' }),
  );
  const key = fc.oneof(trickyText, fc.constantFrom('exception.type', 'exception.message', 'exception.stacktrace'));
  const anyRecord = fc
    .tuple(
      trickyText,
      trickyText,
      marks,
      fc.dictionary(key, fc.oneof(trickyText, fc.array(trickyText)), { maxKeys: 3 }),
    )
    .map(([body, timestamp, marked, given]) =>
      record({ body, timestamp, severityNumber: 12, attributes: { ...given, ...marked } }),
    );

  test('a record is one log, with no other header, blank line or control in it', () => {
    const check = (given) => {
      const text = blissFormatter()(given);
      const [, ...lines] = text.slice(0, -1).split('\n');
      expect(text).not.toMatch(/[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e]/);
      expect(text.isWellFormed()).toBe(true);
      expect(lines.filter((line) => /^\s*($|(\w+ +)?\[[A-Z]+::(ERROR|WARN|DONE)\])/.test(line))).toEqual([]);
      expect(parseBliss(text).map(({ kind }) => kind)).toEqual([
        given.attributes['bliss.done'] ? 'done' : 'diagnostic',
      ]);
    };
    fc.assert(fc.property(anyRecord, check), SEEDED);
  });

  test('coloured text without its colours is the plain text', () => {
    const check = (given) => {
      expect(stripVTControlCharacters(blissFormatter({ color: true })(given))).toBe(blissFormatter()(given));
    };
    fc.assert(fc.property(anyRecord, check), SEEDED);
  });

  test('a printable title and description are read back as they were given', () => {
    const check = (title, lines, color) => {
      const description = lines.join('\n');
      const attributes = { 'bliss.code': '4CP042', 'bliss.target': 'COMPILER', 'bliss.description': description };
      expect(parseBliss(blissFormatter({ color })(record({ body: title, attributes })))).toEqual([
        { kind: 'diagnostic', code: '4CP042', target: 'COMPILER', level: 'INFO', title, description },
      ]);
    };
    fc.assert(fc.property(trickyLine, fc.array(trickyLine, { minLength: 1 }), fc.boolean(), check), SEEDED);
  });
});

describe('attributes that were set by hand', () => {
  const byHand = (code, target, options) =>
    written(
      (logger) => logger.warn('Title', { 'bliss.code': code, 'bliss.target': target, 'bliss.description': 'Why' }),
      options,
    );

  test.each([
    ['4PM020', 'RUNTIME'],
    ['4IR001', 'COMPILER'],
    ['4PM020', 'INTERPRETER'],
    ['5RT020', 'PACKAGER'],
  ])('fall back as createDiagnostics does, if the code %j does not fit %s', (code, target) => {
    const text = byHand(code, target);
    expect(text).toBe(written((logger) => createDiagnostics(logger, target).warn(code, 'Title', 'Why')));
    expect(text).toMatch(/^4[A-Z]{2}000 .*\nbliss.given_code: /s);
  });

  test.each([
    ['4PM020', 'PACKAGER'],
    ['5PM020', 'PACKAGER'],
    ['4IR001', 'INTERPRETER'],
  ])('keep the code %s, which fits %s', (code, target) => {
    expect(byHand(code, target)).toBe(`${code} [${target}::WARN]\nTitle\nWhy\n\n`);
  });

  test("fall back to the formatter's own prefix for its own target", () => {
    const options = { target: { name: 'INTERPRETER', prefix: '4IR' } };
    expect(byHand('4PM020', 'INTERPRETER', options)).toMatch(/^4IR000 \[INTERPRETER::WARN\]/);
  });
});
