import type { Redactor } from '../redaction/redactor.js';

/** A text redacted as an attribute of this name would be. For a metric's label, or a route's parameter. */
export function redactedValue(redactor: Redactor, name: string, text: string): string {
  const isSensitive = redactor.key(name, []).startsWith('hide');
  const isSecret = isSensitive ? !redactor.harmlessUnder(name, [])?.(text) : redactor.secretUnder(name, [])?.(text);
  return text !== '' && isSecret ? redactor.markerUnder(name, []) : redactor.text(text);
}
