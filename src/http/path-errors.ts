import { copyError, fieldsOfError } from '../internal/error-copy.js';
import { isReadableError } from '../internal/safe-read.js';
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
  if (typeof thrown === 'string') return texts.reduce((rest, text) => rest.replaceAll(text, REDACTED), thrown);
  const { inspect } = process.getBuiltinModule('node:util');
  const whole = attempt(() => inspect(thrown, { depth: 6, customInspect: false }) + (thrown as Error).message);
  if (!isReadableError(thrown) || (whole && !texts.some((text) => whole.includes(text)))) return thrown;
  const own = fieldsOfError(thrown);
  const added = [...secrets].map(([name, values]) => {
    const all = own[name] === undefined ? values : [...values, own[name]];
    return [name, all.length === 1 ? all[0] : all];
  });
  return copyError(thrown, {}, { ...own, ...Object.fromEntries(added) });
}
