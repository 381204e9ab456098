import { expect, onTestFinished } from 'vitest';
import { assertCompliant } from '../../src/testing/index.js';
import { capture } from '../support/capture.js';

export const SECRET = ['hunter', '2', 'x9Q'].join('');
export const IDS = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93', spanId: 'f9c3a29d03ef154f' };

/** Captured records, which must all be compliant and free of `SECRET` when the test ends. */
export function checked(options = {}) {
  const captured = capture({ environment: 'test', ...options });
  onTestFinished(() => {
    // A call with no message is the caller's fault, and `assertCompliant` says so.
    captured.records.filter(({ body }) => body !== '(no message)').forEach(assertCompliant);
    expect(captured.lines.join('\n')).not.toContain(SECRET);
    expect(captured.errors).toEqual([]);
  });
  const said = () => captured.records.map(({ severityNumber, body, attributes }) => [severityNumber, body, attributes]);
  return { ...captured, said };
}

/** The attributes of an error with no code. */
export const exception = (type, message) => ({
  'error.type': type,
  'exception.type': type,
  'exception.message': message,
  'exception.stacktrace': expect.stringContaining(`${message}\n    at `),
});

/** A sink whose flush takes a while, and the number of flushes that it has finished. */
export function slowSink() {
  const sink = {
    flushes: 0,
    write() {},
    flush: () => new Promise((resolve) => setTimeout(() => resolve(void sink.flushes++), 5)),
  };
  return sink;
}
