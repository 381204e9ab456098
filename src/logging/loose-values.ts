import { attempt } from '../library/call.js';
import { parseTemplate } from '../library/template.js';
import { MARKER, withoutReasons } from '../redaction/markers.js';
import { REDACTED, type Redactor } from '../redaction/redactor.js';

/** How much of a value, and of the text on each side of it, is read. */
const CONTEXT = 256;

/** After a statement, strings and lists are its values. A number is more often the time that it took. */
const isBound = (value: unknown): boolean => typeof value === 'string' || attempt(() => Array.isArray(value)) === true;

/**
 * A call's arguments, with those hidden that the body shows to be secret: `('token=%s', token)`,
 * `('Password:', password)`, `(sql, values)`. They are written apart from the body, where no rule would find them.
 */
export function withNamedValuesHidden(redactor: Redactor, given: readonly unknown[]): readonly unknown[] {
  const bodyAt = given.findIndex((value) => typeof value === 'string');
  // In pino's order nothing follows the body, and there is nothing to read.
  if (bodyAt < 0 || bodyAt === given.length - 1) return given;
  const reason = redactor.reasonFromStatement(given[bodyAt] as string);
  if (reason) return given.map((value, index) => (index > bodyAt && isBound(value) ? redactor.marker(reason) : value));
  const [opening = '', ...pieces] = parseTemplate((given[bodyAt] as string).replaceAll('%%', '')).texts;
  let before = opening;
  return given.map((value, index) => {
    if (index <= bodyAt) return value;
    const after = pieces[index - bodyAt - 1];
    const isText = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
    const text = isText ? redactor.text(String(value), CONTEXT) : '';
    const lead = before.slice(-CONTEXT) + (after === undefined ? ' ' : '');
    before = lead + text + (after ?? '');
    if (text === '') return value;
    const sentence = redactor.text(lead + text + (after?.slice(0, CONTEXT) ?? ''));
    const shown = redactor.text(lead);
    if (withoutReasons(sentence).startsWith(withoutReasons(shown + text))) return value;
    // The value's marker is the first after those of the text before it.
    return sentence.split(MARKER)[shown.split(MARKER).length] ?? REDACTED;
  });
}
