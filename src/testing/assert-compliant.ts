import { isFields } from '../contract/fields.js';
import { recordChecker } from '../contract/record-checker.js';
import { Scrubber } from '../contract/scrubber.js';

let scrubber: Scrubber | undefined;

/**
 * Throws an `AssertionError` that lists each rule of §4.10, MUST or SHOULD, that a record breaks, and shows no secret.
 * The record may be any logger's, parsed from its JSON line.
 */
export function assertCompliant(record: unknown): void {
  if (!isFields(record)) {
    const fix = Array.isArray(record) ? 'call it for each record in the list' : 'pass a record, or a parsed JSON line';
    throw new TypeError(`assertCompliant needs one record as an object; ${fix}`);
  }
  scrubber ??= new Scrubber();
  const line = JSON.stringify(record);
  const findings = recordChecker(scrubber, [])(JSON.parse(line), Buffer.byteLength(line));
  if (findings.length === 0) return;

  const lines = findings.map(
    ({ rule, detail }) => `- ${rule.id} (${rule.level}, ${rule.section}): ${rule.problem}: ${detail}. ${rule.mend}.`,
  );
  const { AssertionError } = process.getBuiltinModule('node:assert');
  throw new AssertionError({
    message: `The record is not compliant:\n${lines.join('\n')}`,
    stackStartFn: assertCompliant,
  });
}
