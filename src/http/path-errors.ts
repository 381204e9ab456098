import { copyError, fieldsOfError } from '../internal/error-copy.js';
import { isReadableError, read, readKeys } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import { REDACTED } from '../redaction/redactor.js';
import type { PathSecrets } from './secret-segments.js';

/**
 * What to log for a thrown value that may quote a path's secrets. An error that does is copied with them as fields,
 * since the encoder hides an error's secret fields in all the rest of it. Any other keeps its identity, by which its
 * stack is written once.
 */
export function withoutPathSecrets(thrown: unknown, secrets: PathSecrets | undefined): unknown {
  if (!secrets?.size) return thrown;
  const texts = [...secrets.values()].flat().filter((text) => text.length > 5);
  const hide = (value: unknown): unknown =>
    typeof value === 'string' ? texts.reduce((rest, text) => rest.replaceAll(text, REDACTED), value) : value;
  if (typeof thrown !== 'object' || thrown === null) return hide(thrown);
  const { inspect } = process.getBuiltinModule('node:util');
  const whole = attempt(() => inspect(thrown, { depth: 6, customInspect: false }) + (thrown as Error).message);
  if (whole && hide(whole) === whole) return thrown;
  if (!isReadableError(thrown))
    return Object.fromEntries(readKeys(thrown).map((key) => [key, hide(read(thrown, key))]));
  const own = fieldsOfError(thrown);
  const added = [...secrets].map(([name, values]) => {
    const all = own[name] === undefined ? values : [...values, own[name]];
    return [name, all.length === 1 ? all[0] : all];
  });
  return copyError(thrown, {}, { ...own, ...Object.fromEntries(added) });
}
