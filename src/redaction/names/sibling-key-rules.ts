import { read, readKeys } from '../../internal/safe-read.js';
import { attempt } from '../../library/call.js';
import { withoutReasons } from '../markers.js';
import { type KeyVerdict, REDACTED, type Redactor } from '../redactor.js';
import type { Reason } from '../rule.js';

/** A value that the members beside it show to be secret. Of a list, it may be only the items at some positions. */
export interface Secret {
  readonly marker: string;
  readonly positions?: readonly number[];
}

/** The verdict on one value, which is a member of `source` in a record with this body. A getter may make it throw. */
export type Judge = (value: unknown, source: object, body: string) => KeyVerdict | Secret;

/**
 * Why the other members of `source`, or the record's body, make this value of one of its members a secret. For a
 * command's arguments, the answer is the positions of those that are.
 */
type SiblingKeyRule = (
  redactor: Redactor,
  source: object,
  value: unknown,
  body: string,
) => Reason | number[] | undefined;

const LONGEST_SETTING = 256;
/** The keys under which validators name the field that a value belongs to. */
const FIELD_LABELS = ['path', 'field', 'property', 'param', 'instancePath', 'dataPath'];
/** The same for settings and audit trails too. */
const LABELS = ['name', 'key', 'Name', 'Key', 'label', ...FIELD_LABELS];
const STATEMENT_KEYS = ['sql', 'query', 'text', 'statement', 'db.query.text', 'db.statement', 'message', 'msg'];
const PROGRAM_KEYS = [
  'command',
  'cmd',
  'name',
  'file',
  'path',
  'program',
  'executable',
  'spawnfile',
  'process.executable.name',
];

/** The name in a label. A validator's path may be a list of names and indexes, or of steps with a `key`. */
function nameIn(source: object, key: string): string | undefined {
  const label = read(source, key);
  if (typeof label === 'string') {
    // A path with a slash is a URL's or a file's, unless a JSON Patch has it.
    if (key === 'path' && label.includes('/') && !read(source, 'op')) return undefined;
    return label.endsWith(']') ? label.replace(/\[\d+\]$/, '') : label;
  }
  if (key !== 'path' || !Array.isArray(label)) return undefined;
  const steps = label.slice(-2).map((step) => (typeof step === 'object' ? read(step, 'key') : step));
  return steps.findLast((step) => typeof step === 'string');
}

/** `{ name: 'DB_PASSWORD', value }`, with the name under one of these keys. */
const isLabelledBy =
  (labels: readonly string[]): SiblingKeyRule =>
  (redactor, source, value) => {
    for (const key of labels) {
      const name = nameIn(source, key);
      const reason = name && redactor.reasonFromName(name, value);
      if (reason && !redactor.harmlessUnder(name, [])?.(value)) return reason;
    }
    return undefined;
  };

/** A parsed API settings file, `{ url, key }`, is judged as the file's text would be. */
const isApiKey: SiblingKeyRule = (redactor, source, key) => {
  const url = read(source, 'url');
  if (typeof url !== 'string' || typeof key !== 'string' || url.length + key.length > LONGEST_SETTING) return undefined;
  const file = withoutReasons(redactor.text(`url: ${url}\nkey: ${key}`));
  return file.endsWith(`key: ${REDACTED}`) ? 'credential' : undefined;
};

/** An item of Azure's lists of keys: `{ keyName: 'key1', value }`. */
const isListedKey: SiblingKeyRule = (redactor, source, value) =>
  typeof read(source, 'keyName') === 'string' && redactor.secretUnder('primaryKey', [])?.(value)
    ? 'credential'
    : undefined;

const isInWebKey: SiblingKeyRule = (redactor, source) =>
  typeof read(source, 'kty') === 'string' ? redactor.reasonFromName('private_key') : undefined;

const isInKubernetesSecret: SiblingKeyRule = (redactor, source) =>
  read(source, 'kind') === 'Secret' ? redactor.reasonFromName('secret') : undefined;

/** `{ sql: 'UPDATE users SET password = $1', values }`, or the same with the statement as the body. */
export function isBoundToSecret(redactor: Redactor, source: object, values: unknown, body: string): Reason | undefined {
  if (Array.isArray(values) && values.length === 0) return undefined;
  for (const key of STATEMENT_KEYS) {
    const text = read(source, key);
    const reason = typeof text === 'string' && redactor.reasonFromStatement(text);
    if (reason) return reason;
  }
  return redactor.reasonFromStatement(body);
}

/** `{ command: 'mysql', args }`, or the same with the program named in the body. */
const secretArguments: SiblingKeyRule = (redactor, source, args, body) => {
  if (!Array.isArray(args) || args.length === 0) return undefined;
  for (const key of PROGRAM_KEYS) {
    const label = read(source, key);
    const command = Array.isArray(label) ? label.slice(0, 8).join(' ') : label;
    const positions = typeof command === 'string' ? redactor.secretArguments(command, args) : undefined;
    if (positions?.length) return positions;
  }
  const positions = redactor.secretArguments(body, args);
  return positions.length > 0 ? positions : undefined;
};

/** A query of one parameter, `key=...`, which only a `?` or the key above it tells from any other assignment. */
const isSecretQuery: SiblingKeyRule = (redactor, _source, query) => {
  if (typeof query !== 'string' || !/^\w{1,16}=[^\s&]{1,2048}$/.test(query)) return undefined;
  if (redactor.text(query) !== query || redactor.text(`?${query}`) === `?${query}`) return undefined;
  return /^key/i.test(query) ? 'credential' : 'signed-url';
};

const POSTAL_PART = /^(?:line_?1|street|city|locality|country|formatted|post(?:al)?_?code|zip)/i;

/** An address with parts such as `city`, or lines of several words. A host has no spaces. */
function isPostalAddress(value: unknown): boolean {
  const line = Array.isArray(value) ? value[0] : value;
  if (typeof line === 'string') return /^[^:\s]+ +\S/.test(line);
  return typeof line === 'object' && line !== null && readKeys(line).some((key) => POSTAL_PART.test(key));
}

/** Most objects with a `name` come here. Members that are named in the code are read fastest, and no keys are listed. */
function isPerson(source: Readonly<Record<string, unknown>>): boolean {
  const given = source.given_name ?? source.givenName ?? source.first_name ?? source.firstName;
  const family = source.family_name ?? source.familyName ?? source.last_name ?? source.lastName ?? source.surname;
  if (typeof (given ?? family) === 'string') return true;
  if (source.email === undefined && source.emailAddress === undefined && source.email_address === undefined)
    return false;
  const isPostal = (key: string): boolean => isPostalAddress(source[key]) || POSTAL_PART.test(key.split('.')[1] ?? '');
  return readKeys(source).some((key) => /(?<!mail_?)address|street/i.test(key) && isPostal(key));
}

const isPersonsName: SiblingKeyRule = (redactor, source, name) =>
  typeof name === 'string' && attempt(() => isPerson(source as Record<string, unknown>))
    ? redactor.reasonFromName('given_name')
    : undefined;

/** `Name` and `user.name`, but not the names that most records have. */
const OTHER_NAME_KEY =
  /^(?!(?:event|service|host|process|db|k8s|metric|job|file|logger|thread)\.)(.+\.)?(?:[nN]ame|[dD]isplayName|display_name)$/;

/** The same for a name whose siblings have capitals or a prefix, which must be listed to be found. */
const isPersonsNameAfter =
  (prefix: string): SiblingKeyRule =>
  (redactor, source, name, body) => {
    let siblings: Record<string, unknown> | undefined;
    for (const key of typeof name === 'string' ? readKeys(source) : []) {
      const rest = key.startsWith(prefix) && key.slice(prefix.length);
      if (!rest || !/.name|mail|address|street/i.test(rest)) continue;
      siblings ??= {};
      siblings[rest[0]?.toLowerCase() + rest.slice(1)] = read(source, key);
    }
    return siblings && isPersonsName(redactor, siblings, name, body);
  };

/** Keys that say nothing alone, with the rules by which the keys beside them can make them secret. */
const SIBLING_KEY_RULES: readonly (readonly [keys: string, rule: SiblingKeyRule])[] = [
  ['value Value oldValue newValue old_value new_value', isLabelledBy(LABELS)],
  ['originalValue stringValue rejectedValue attemptedValue input received actual branch', isLabelledBy(FIELD_LABELS)],
  ['data', isLabelledBy(['instancePath', 'dataPath'])],
  ['ParameterValue', isLabelledBy(['ParameterKey', 'ParameterName'])],
  ['value', isListedKey],
  ['key', isApiKey],
  ['name displayName display_name', isPersonsName],
  ['d p q dp dq qi k', isInWebKey],
  ['data stringData', isInKubernetesSecret],
  ['params parameters bind binds bindings replacements values args arguments', isBoundToSecret],
  ['args argv arguments spawnargs process.command_args', secretArguments],
  ['params query searchParams qs url.query', isSecretQuery],
];

/** The rules for a key. OpenTelemetry's `db.query.parameter.0` and its like count as `parameters`. */
function siblingKeyRules(key: string): SiblingKeyRule[] {
  if (key.startsWith('db.') && /\.(?:param|values$|bind)/.test(key)) return [isBoundToSecret];
  const rows = SIBLING_KEY_RULES.filter(([keys]) => keys.includes(key) && keys.split(' ').includes(key));
  const otherName = rows.length === 0 && key.endsWith('ame') && OTHER_NAME_KEY.exec(key);
  return otherName ? [isPersonsNameAfter(otherName[1] ?? '')] : rows.map(([, rule]) => rule);
}

/** The judge for one of the few keys whose verdict depends on their value, or on the keys beside them. */
export function judgeFor(
  redactor: Redactor,
  key: string,
  parents: readonly string[],
  verdict: KeyVerdict,
): Judge | undefined {
  if (verdict === 'allow') return undefined;
  const isException = verdict === 'scan' ? redactor.secretUnder(key, parents) : redactor.harmlessUnder(key, parents);
  const exception = verdict === 'scan' ? 'hide' : 'scan';
  const rules = siblingKeyRules(key);
  if (rules.length === 0) return isException && ((value) => (isException(value) ? exception : verdict));
  return (value, source, body) => {
    for (const rule of rules) {
      const found = rule(redactor, source, value, body);
      if (typeof found === 'string') return { marker: redactor.marker(found) };
      if (found !== undefined) return { marker: redactor.marker('command-line'), positions: found };
    }
    return isException?.(value) ? exception : verdict;
  };
}
