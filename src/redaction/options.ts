import { checkOptions, checkType } from '../internal/option-checks.js';
import { checkedSecret } from './known/known-values.js';
import { spell } from './names/spelling.js';
import { DEFAULT_RULES, OPT_IN_RULES, type RuleName } from './rule.js';

/** Adds to the redaction rules, or takes from them. Nothing here turns redaction off as a whole. */
export interface RedactOptions {
  /** More names whose values are secret, as keys and in text. Case and separators do not matter. */
  readonly keys?: readonly string[] | undefined;
  /** More patterns: each whole match is hidden, in every string. */
  readonly patterns?: readonly RegExp[] | undefined;
  /** Secrets to hide wherever they occur, with or without a name. */
  readonly values?: readonly string[] | undefined;
  /** Names or dotted paths whose values are written as they are. Case and separators do not matter. */
  readonly allow?: readonly string[] | undefined;
  /** Rules to turn off. */
  readonly disable?: readonly RuleName[] | undefined;
  /** Opt-in rules to turn on. */
  readonly enable?: readonly (typeof OPT_IN_RULES)[number][] | undefined;
  /** Makes each marker name the rule or option that hid the value: `[REDACTED:card-number]`. */
  readonly explain?: boolean | undefined;
}

/** The options, checked and filled in. */
export type RedactSettings = Readonly<ReturnType<typeof redactSettings>>;

/** Checks the `redact` option; throws a TypeError that names what is wrong. */
export function redactSettings(options: RedactOptions) {
  if (typeof options === 'boolean') {
    throw new TypeError('redact is always on, and must be an object; use redact.disable to turn off a rule by name');
  }
  checkOptions('redact', options, ['keys', 'patterns', 'values', 'allow', 'disable', 'enable', 'explain']);
  checkType('redact.explain', options.explain, 'boolean');
  const disabled = listOf('disable', options.disable, ruleAmong([...DEFAULT_RULES, ...OPT_IN_RULES]));
  const enabled = listOf('enable', options.enable, ruleAmong(OPT_IN_RULES));
  return {
    keys: listOf('keys', options.keys, keyName),
    allow: listOf('allow', options.allow, keyName),
    values: listOf('values', options.values, checkedSecret),
    patterns: listOf('patterns', options.patterns, globalCopy),
    rules: new Set([...DEFAULT_RULES, ...enabled].filter((rule) => !disabled.includes(rule))),
    explain: options.explain ?? false,
  };
}

type ItemCheck<Item> = (item: unknown, where: string) => Item;

function listOf<Item>(option: string, list: unknown, check: ItemCheck<Item>): Item[] {
  if (list === undefined) return [];
  if (!Array.isArray(list)) throw new TypeError(`redact.${option} must be an array; put the value between [ and ]`);
  return Array.from(list, (item, index) => check(item, `redact.${option}[${index}]`));
}

function keyName(item: unknown, where: string): string {
  if (typeof item !== 'string' || spell(item).letters === '') {
    throw new TypeError(`${where} must be a key's name, a string such as "customer.number"`);
  }
  if (item.includes('*')) {
    throw new TypeError(`${where} "${item}" has a wildcard; give the name alone, which matches at any depth`);
  }
  if (/\[\d+\]/.test(item)) {
    throw new TypeError(`${where} "${item}" has an index; leave it out, as a name matches in every item of a list`);
  }
  return item;
}

function globalCopy(item: unknown, where: string): RegExp {
  if (!process.getBuiltinModule('node:util').types.isRegExp(item))
    throw new TypeError(`${where} must be a regular expression, such as /ACME-\\d+/`);
  return new RegExp(item.source, `${item.flags.replace(/[gy]/g, '')}g`);
}

function ruleAmong(rules: readonly RuleName[]): ItemCheck<RuleName> {
  return (item, where) => {
    const rule = rules.find((name) => name === item);
    if (rule !== undefined) return rule;
    const given = typeof item === 'string' ? `"${item}"` : `(${typeof item})`;
    throw new TypeError(`${where} ${given} is not one of its rules; use ${rules.join(', ')}`);
  };
}
