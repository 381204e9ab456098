import { expect, test } from 'vitest';
import { pinoLogger } from '../../src/adapters/index.js';
import { capture } from '../support/capture.js';
import { runProgram } from '../support/programs.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const hasStack = ({ attributes }) => 'exception.stacktrace' in attributes;

test.each([
  [undefined, 'error fatal'],
  ['warn', 'warn error fatal'],
  [1, LEVELS.join(' ')],
  ['fatal', 'fatal'],
  ['silent', ''],
])('with stackLevel %s, stacks are written at: %s', (stackLevel, expected) => {
  const { logger, records, addSecret } = capture({ stackLevel });
  addSecret('a value that renews the rules');
  for (const level of LEVELS) logger[level](level, { error: new Error('Own'), other: new Error('Nested') });
  const levelsWhere = (has) => records.filter(has).map(({ body }) => body);
  expect(levelsWhere(hasStack).join(' ')).toBe(expected);
  expect(levelsWhere(({ attributes }) => attributes.other.stacktrace).join(' ')).toBe(expected);
});

test('a stack is not repeated, but one below ERROR never costs a higher record its own', () => {
  const { logger, records } = capture({ stackLevel: 'debug' });
  const error = new Error('Gone');
  for (const level of ['info', 'info', 'debug', 'warn', 'error', 'error2', 'warn']) logger.log(level, 'Failed', error);
  expect(records.map(hasStack)).toEqual([true, false, false, true, true, false, false]);
});

test("an adapter keeps its stacks, and does not change the logger's own records", () => {
  const { logger, records } = capture({ stackLevel: 'fatal' });
  pinoLogger(logger).debug(new Error('Adapted'));
  logger.error(new Error('Own'));
  expect(records.map(hasStack)).toEqual([true, false]);
});

test.each([
  ["{ format: 'pretty' }", true],
  ["{ format: 'pretty', stackLevel: 'error' }", false],
  ["{ format: 'pretty', sinks: [stdoutSink()] }", false],
  ['{}', false],
])('with %s, a stack at INFO is written: %s', (options, isWritten) => {
  const { stdout } = runProgram(`
    import { createLogging, stdoutSink } from 'barograph';
    createLogging(${options}).logger.info('Retrying', new Error('Gone'));`);
  expect(stdout).toContain('Gone');
  expect(stdout.includes('  at ')).toBe(isWritten);
});

test('an unknown stackLevel is refused', () => {
  expect(() => capture({ stackLevel: 'loud' })).toThrow('stackLevel "loud" is unknown; use trace');
});
