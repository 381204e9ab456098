import type { Variables } from '../record/resource.js';
import { withEarlierMethods } from './earlier-release.js';
import { secretsIn } from './known/environment.js';
import { checkedSecret, KnownValues } from './known/known-values.js';
import { explainedMarker, withoutReasons } from './markers.js';
import { bindsSecret, boundValueFinder, FAILING_ROW_RULE } from './messages/sql.js';
import { quotedValueFinders } from './messages/validators.js';
import { Names } from './names/names.js';
import { Pairs } from './names/pairs.js';
import { type RedactOptions, type RedactSettings, redactSettings } from './options.js';
import { REDACTED, type Redactor } from './redactor.js';
import type { TextRule } from './rule.js';
import { ADDRESS_RULES } from './text/addresses.js';
import { CHECKSUM_RULES } from './text/checksums.js';
import { COMMAND_RULE } from './text/commands.js';
import { PHONE_RULE } from './text/phone-numbers.js';
import { Scanner } from './text/scanner.js';
import { TextRedaction } from './text/text.js';
import { TOKEN_RULES } from './text/tokens.js';
import { namedValueFinder } from './values/named-values.js';

export type { RedactOptions };

/** Every rule that finds a secret by its shape. Those that go by a name are in the name table. */
const TEXT_RULES = [...TOKEN_RULES, ...ADDRESS_RULES, ...CHECKSUM_RULES, PHONE_RULE, COMMAND_RULE, FAILING_ROW_RULE];

/** The names in these scripts have no triggers of their own. */
const GREEK_OR_CYRILLIC = /[\u0370-\u04ff]/;

/** All of a redactor that does not depend on known values. */
interface Rules
  extends Omit<Redactor, 'isInert' | 'triggers' | 'holdsListed' | 'text' | 'knownText' | 'addSecret' | 'version'> {
  readonly scanner: Scanner;
}

let defaultRules: Rules | undefined;
let escapesOnly: Scanner | undefined;

/** The redactor for the `redact` option, which learns the secrets in `variables`. Throws if the option is wrong. */
export function createRedactor(options?: RedactOptions, variables: Variables = {}): Redactor {
  const settings = redactSettings(options === undefined ? {} : options);
  // Rules get faster as they are used, and their answers never change, so the default ones are shared.
  if (options === undefined) defaultRules ??= rulesFor(settings);
  const { scanner, ...rules } = (options === undefined && defaultRules) || rulesFor(settings);
  const isSensitive = (name: string): boolean => rules.key(name, []).startsWith('hide');
  const learned = settings.rules.has('environment') ? secretsIn(variables, isSensitive) : [];
  // Only closures refer to the values, so that inspecting a redactor cannot show them.
  const known = new KnownValues(settings.values, learned);
  const redaction = new TextRedaction(scanner, settings.patterns, known, rules.marker);
  const redactor = {
    ...rules,
    version: 0,
    isInert: (text: string) => redaction.isInert(text),
    triggers: scanner.triggers,
    holdsListed: (text: string) => redaction.holdsListed(text),
    text: (text: string, keep?: number) => redaction.redacted(text, keep),
    knownText(text: string, keep?: number) {
      if (known.longest === 0) return text.slice(0, keep);
      escapesOnly ??= new Scanner([]);
      return new TextRedaction(escapesOnly, [], known, rules.marker).redacted(text, keep);
    },
    addSecret(value: string) {
      known.add(checkedSecret(value, 'The value of addSecret'));
      redactor.version = known.version;
    },
  };
  return withEarlierMethods(redactor);
}

const pathOf = (key: string, parents: readonly string[]): string => withoutReasons([...parents, key].join('.'));

const withReason = (rule: TextRule): TextRule => ({
  ...rule,
  find(text, start, end) {
    const span = rule.find(text, start, end);
    return span && { ...span, reason: rule.name };
  },
});

function rulesFor(settings: RedactSettings): Rules {
  const names = new Names(settings);
  const rules = TEXT_RULES.filter((rule) => settings.rules.has(rule.name));
  const namedValues = namedValueFinder(names);
  const finders = [namedValues, boundValueFinder(names), ...quotedValueFinders(names)];
  const scanner = new Scanner([...(settings.explain ? rules.map(withReason) : rules), ...finders]);
  const marker = settings.explain ? explainedMarker : () => REDACTED;
  // A trigger allows for one plain separator, and the user's names must match with any: `patient[id]`, `a__b`.
  const hasUsersNames = settings.keys.length + settings.allow.length > 0;
  const mayBeName = (text: string): boolean =>
    hasUsersNames || scanner.mentions(text, namedValues) || GREEK_OR_CYRILLIC.test(text);
  const pairs = new Pairs(names, mayBeName, settings.rules.has(COMMAND_RULE.name));
  return {
    scanner,
    marker,
    markerUnder: (key, parents) => marker(settings.explain ? names.reasonUnder(pathOf(key, parents)) : undefined),
    key(key, parents) {
      const path = pathOf(key, parents);
      return mayBeName(path) ? names.verdict(path) : 'scan';
    },
    harmlessUnder: (key, parents) => names.harmlessUnder(pathOf(key, parents)),
    secretUnder: (key, parents) => {
      const path = pathOf(key, parents);
      // The colon completes the triggers of a query's names, such as `code:`.
      return mayBeName(`${path}:`) ? names.secretUnder(path) : undefined;
    },
    markerAfter(items, index) {
      const reason = pairs.namesNextItem(items, index);
      return reason && marker(reason);
    },
    namesValue: (name, value) => pairs.namesValue(name, value),
    bindsSecret: (text) => bindsSecret(names, text),
    secretArguments: (command, args) => pairs.secretArguments(command, args),
  };
}
