import { DEFAULT_LIMITS } from '../encoding/limits.js';
import { valueText } from '../formatters/value-text.js';
import { severityNumberOf } from '../library/severity.js';
import { ENVIRONMENT } from '../record/resource.js';
import { severityTextOf } from '../record/severity-mapper.js';
import type { FieldNames } from './field-names.js';
import { excerpt, type Fields, findPath, isFields, isGiven, isSpanId, isTraceId } from './fields.js';
import { BODY_MARK, isLevelInDoubt, LEVEL_MARK, TIME_MARK, UNRECOGNISED } from './marks.js';
import { isPlaceholder } from './placeholders.js';
import type { Check, Rule } from './rule.js';
import type { StackTraces } from './stack-traces.js';
import { isCanonicalTime, readTime } from './time.js';

/** One record as the rules see it: all of it is redacted already, so a finding can quote any of it. */
export interface RecordSubject {
  readonly record: Fields;
  /** Empty where the record has none. */
  readonly resource: Fields;
  readonly attributes: Fields;
  readonly bytes: number;
  /** The paths of the first secret that was hidden, and of the first key that occurred twice. */
  readonly secret: readonly string[] | undefined;
  readonly duplicate: readonly string[] | undefined;
  /** What is remembered of earlier records. */
  readonly fieldNames: FieldNames;
  readonly stackTraces: StackTraces;
}

/** Where a service is deployed: `any` stands for every deployment, and a profile for one kind. */
export type Deployment = 'any' | 'k8s' | 'hpc';

const EVENT_NAME = /^[a-z\d_]+(?:\.[a-z\d_]+)+$/;
const SEVERITY_TEXT = /^(?:TRACE|DEBUG|INFO|WARN|ERROR|FATAL)[2-4]?$/;
const { stringBytes, recordBytes } = DEFAULT_LIMITS;

const quoted = (value: unknown): string => excerpt(typeof value === 'string' ? `"${value}"` : valueText(value));
const place = (path: readonly string[]): string => excerpt(path.join(' > '));
const isFilled = (value: unknown): boolean => (typeof value === 'string' ? /\S/.test(value) : isGiven(value));
const isSeverityText = (value: unknown): value is string => typeof value === 'string' && SEVERITY_TEXT.test(value);
const isSeverityNumber = (value: unknown): value is number => typeof value === 'number' && !!severityNumberOf(value);
const isUtc = (value: unknown): boolean =>
  typeof value === 'string' && (isCanonicalTime(value) || (!value.includes(' ') && readTime(value)?.offset === 0));
const isOversize = (value: unknown): boolean =>
  typeof value === 'string' && value.length * 3 > stringBytes && Buffer.byteLength(value) > stringBytes;

function missing(fields: Fields, ...keys: string[]): string | undefined {
  const absent = keys.filter((key) => !isFilled(fields[key]));
  return absent.length > 0 ? `no ${absent.join(', ')}` : undefined;
}

function placeholders(fields: Fields, ...keys: string[]): string[] {
  return keys.flatMap((key) => unsound(fields, key, (value) => !isPlaceholder(key, value)) ?? []);
}

/** Names a field that is there, but not as `isValid` wants it. */
function unsound(fields: Fields, key: string, isValid: (value: unknown) => boolean): string | undefined {
  const value = fields[key];
  return isGiven(value) && !isValid(value) ? `${key} is ${quoted(value)}` : undefined;
}

/** Holds for every kind of input, not for records alone. */
export const SECRETS: Rule = {
  id: 'secrets',
  level: 'MUST',
  section: '§4.8',
  problem: 'A secret or personal data is not redacted',
  mend: 'Redact it before it is written, and replace any credential that has been logged',
};

/** §4.10's checklist, as far as records show. A rule with a `deployment` holds only there, and so not in a unit test. */
export const RECORD_RULES: readonly (Check<RecordSubject> & { readonly deployment?: Deployment })[] = [
  {
    id: 'required-fields',
    level: 'MUST',
    section: '§4.2',
    problem: 'A required field is missing or empty',
    mend: 'Give every record a timestamp, severityText, severityNumber and body; barograph convert maps older formats',
    find: ({ record }) => missing(record, 'timestamp', 'severityText', 'severityNumber', 'body'),
  },
  {
    id: 'service-fields',
    level: 'MUST',
    section: '§4.2',
    problem: 'The resource does not name the service and its version',
    mend: 'Set "service.name" and "service.version" inside resource, at start-up',
    find: ({ resource }) => missing(resource, 'service.name', 'service.version'),
  },
  {
    id: 'placeholders',
    level: 'MUST',
    section: '§4.2',
    problem: 'A required field holds a placeholder',
    mend: 'Give the service its name and version (in barograph convert, --service-name and --service-version), and each record a time and a message',
    find: ({ record, resource }) =>
      [...placeholders(resource, 'service.name', 'service.version'), ...placeholders(record, 'timestamp', 'body')].join(
        ', ',
      ),
  },
  {
    id: 'conversion',
    level: 'MUST',
    section: '§4.11',
    problem: 'A record is marked as not fully converted',
    mend: 'Convert the source again, with the --pattern, --timezone, --time or --date-order that barograph convert asks for, or give its records a message and a known level',
    find: ({ attributes }) =>
      unsound(attributes, UNRECOGNISED, (mark) => mark === false) ??
      unsound(attributes, BODY_MARK, () => false) ??
      // A container runtime's time is good to a few milliseconds.
      unsound(attributes, TIME_MARK, (mark) => mark === 'container') ??
      unsound(attributes, LEVEL_MARK, (mark) => !isLevelInDoubt(mark)),
  },
  {
    id: 'field-types',
    level: 'MUST',
    section: '§4.1',
    problem: 'A field has the wrong type',
    mend: 'Write body and service.name as strings, and resource and attributes as objects',
    find: ({ record, resource }) =>
      unsound(record, 'body', (body) => typeof body === 'string') ??
      unsound(record, 'resource', isFields) ??
      unsound(record, 'attributes', isFields) ??
      unsound(resource, 'service.name', (name) => typeof name === 'string'),
  },
  {
    id: 'utc-timestamp',
    level: 'MUST',
    section: '§4.2',
    problem: 'The timestamp is not an RFC 3339 time in UTC',
    mend: 'Write it as 2026-02-11T12:20:43Z, with or without decimals',
    find: ({ record }) => unsound(record, 'timestamp', isUtc),
  },
  {
    id: 'severity',
    level: 'MUST',
    section: '§4.6',
    problem: 'The severity is unknown, or its text and number disagree',
    mend: 'Pair TRACE with 1-4, DEBUG with 5-8, INFO with 9-12, WARN with 13-16, ERROR with 17-20, FATAL with 21-24',
    find({ record }) {
      const { severityText: text, severityNumber: number } = record;
      if (!isSeverityText(text) || !isSeverityNumber(number)) {
        return unsound(record, 'severityText', isSeverityText) ?? unsound(record, 'severityNumber', isSeverityNumber);
      }
      const agrees = text === severityTextOf(number) || severityNumberOf(text) === number;
      return !agrees && `severityText ${text} with severityNumber ${number}`;
    },
  },
  {
    id: 'trace-ids',
    level: 'MUST',
    section: '§4.5.1',
    problem: 'A trace or span id is malformed',
    mend: 'Write traceId as 32 and spanId as 16 lower-case hex digits, not all zero; leave both out if there is no span',
    find({ record: { traceId, spanId } }) {
      if (isGiven(traceId) && !isTraceId(traceId)) return 'traceId is not a valid id';
      if (isGiven(spanId) && !isSpanId(spanId)) return 'spanId is not a valid id';
      return isGiven(spanId) && !isGiven(traceId) && 'spanId without a traceId';
    },
  },
  {
    id: 'duplicate-keys',
    level: 'MUST',
    section: '§4.10',
    problem: 'A key occurs twice in one object, so parsers drop one of its values',
    mend: 'Merge context and attributes before writing them',
    find: ({ duplicate }) => duplicate && place(duplicate),
  },
  { ...SECRETS, find: ({ secret }) => secret && `in ${place(secret)}` },
  {
    id: 'k8s-fields',
    deployment: 'k8s',
    level: 'MUST',
    section: '§4.2',
    problem: 'The resource does not name the namespace and the pod',
    mend: 'Set "k8s.namespace.name" and "k8s.pod.name" in resource, or check the logs after the collector adds them',
    find: ({ resource }) => missing(resource, 'k8s.namespace.name', 'k8s.pod.name'),
  },
  {
    id: 'hpc-fields',
    deployment: 'hpc',
    level: 'MUST',
    section: '§4.2',
    problem: 'The resource does not name the host',
    mend: 'Set "host.name" in resource, or check the logs after the collector adds it',
    find: ({ resource }) => missing(resource, 'host.name'),
  },
  {
    id: 'environment',
    deployment: 'any',
    level: 'SHOULD',
    section: '§4.2',
    problem: 'The resource does not name the environment',
    mend: 'Set "deployment.environment" in resource to dev, test, staging, prod or the like',
    find: ({ resource }) => missing(resource, `${ENVIRONMENT}.name`) && missing(resource, ENVIRONMENT),
  },
  {
    id: 'event-name',
    level: 'SHOULD',
    section: '§4.3',
    problem: 'An event name is not in the form domain.action.result',
    mend: 'Use two or more lower-case segments of letters, digits and _, with dots between them',
    find: ({ attributes }) =>
      attributes['event.name'] === ''
        ? 'event.name is empty'
        : unsound(attributes, 'event.name', (name) => typeof name === 'string' && EVENT_NAME.test(name)),
  },
  {
    id: 'dynamic-field-names',
    level: 'SHOULD',
    section: '§4.3',
    problem: 'Field names are dynamic',
    mend: 'Keep the name fixed, and move the part that varies into the value',
    find: ({ attributes, fieldNames }) => fieldNames.findDynamic(attributes),
  },
  {
    id: 'oversize-payload',
    level: 'SHOULD',
    section: '§4.3',
    problem: 'A record carries too large a payload',
    mend: `Log a size or a reference; keep an attribute within ${stringBytes / 1024} KiB and a record within ${recordBytes / 1024} KiB`,
    find({ attributes, bytes }) {
      const path = bytes > stringBytes && findPath(attributes, isOversize);
      return path ? `in ${place(['attributes', ...path])}` : bytes > recordBytes && `a record of ${bytes} bytes`;
    },
  },
  {
    id: 'repeated-stack-trace',
    level: 'SHOULD',
    section: '§4.7',
    problem: 'The stack trace of one failure is logged more than once',
    mend: 'Log the stack once, where the failure is handled; other layers add context only',
    find: ({ record, stackTraces }) => stackTraces.isRepeat(record) && 'exception.stacktrace repeats an earlier one',
  },
];
