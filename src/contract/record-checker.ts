import { FieldNames } from './field-names.js';
import { type Fields, fieldsIn, findPath, isFields } from './fields.js';
import { type Deployment, RECORD_RULES } from './record-rules.js';
import { applyChecks, type Finding } from './rule.js';
import type { Scrubber } from './scrubber.js';
import { StackTraces } from './stack-traces.js';

/** Gives the rules that a record breaks. `displaced` has each value whose key occurred again, alone under its path. */
export type RecordChecker = (fields: Fields, bytes: number, displaced?: readonly Fields[]) => Finding[];

const endsPath = (value: unknown): boolean => !isFields(value) || Object.keys(value).length !== 1;

/** Applies the record rules to one record after another. */
export function recordChecker(scrubber: Scrubber, deployments: readonly Deployment[]): RecordChecker {
  const rules = RECORD_RULES.filter(({ deployment }) => !deployment || deployments.includes(deployment));
  const fieldNames = new FieldNames();
  const stackTraces = new StackTraces();
  return (fields, bytes, displaced = []) => {
    const record = scrubber.fields(fields);
    let secret = scrubber.pathToSecret(fields, record);
    for (const lost of displaced) secret ??= scrubber.pathToSecret(lost, scrubber.fields(lost));
    const duplicate = displaced[0] && findPath(scrubber.fields(displaced[0]), endsPath);
    const resource = fieldsIn(record.resource);
    const attributes = fieldsIn(record.attributes);
    return applyChecks(rules, { record, resource, attributes, bytes, secret, duplicate, fieldNames, stackTraces });
  };
}
