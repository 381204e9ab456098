import { lazy } from '../internal/lazy.js';
import type { Variables } from '../record/resource.js';
import { earlierMethodsOf } from './earlier-release.js';
import { secretsIn } from './known/environment.js';
import { checkedSecret, KnownValues } from './known/known-values.js';
import { explainedMarker, withoutReasons } from './markers.js';
import { boundValueFinder, FAILING_ROW_RULE, reasonFromStatement } from './messages/sql.js';
import { quotedValueFinders } from './messages/validators.js';
import { Names } from './names/names.js';
import { reasonAfter, reasonFromName, secretArguments } from './names/pairs.js';
import { type RedactOptions, type RedactSettings, redactSettings } from './options.js';
import { REDACTED, type Redactor } from './redactor.js';
import type { TextRule } from './rule.js';
import { ADDRESS_RULES } from './text/addresses.js';
import { CHECKSUM_RULES } from './text/checksums.js';
import { COMMAND_RULE } from './text/commands.js';
import { PHONE_RULE } from './text/phone-numbers.js';
import { NOTHING, Scanner } from './text/scanner.js';
import { TextRedaction } from './text/text.js';
import { TOKEN_RULES } from './text/tokens.js';
import { namedValueFinder } from './values/named-values.js';

/** Every rule that finds a secret by its shape. Those that go by a name are in the name table. */
const TEXT_RULES = [...TOKEN_RULES, ...ADDRESS_RULES, ...CHECKSUM_RULES, PHONE_RULE, COMMAND_RULE, FAILING_ROW_RULE];

const NOT_PLAIN = /[^ !#-[\]-~]/;

/** Rules get faster as they are used, and their answers never change, so the default ones are shared. */
const defaultRules = lazy(() => rulesFor({}));
const escapesOnly = lazy(() => new Scanner([]));

/** The redactor for the `redact` option, which learns the secrets in `variables`. Throws if the option is wrong. */
export function createRedactor(options?: RedactOptions, variables: Variables = {}): Redactor {
  const { settings, names, scanner } = options === undefined ? defaultRules() : rulesFor(options);
  const marker = settings.explain ? explainedMarker : () => REDACTED;
  // Only closures refer to the values, so that inspecting a redactor cannot show them.
  const known = new KnownValues(settings.values, settings.rules.has('environment') ? secretsIn(variables, names) : []);
  const redaction = new TextRedaction(scanner, settings.patterns, known, marker);
  const redactor: Redactor = {
    key: (key, parents) => names.verdict(pathOf(key, parents)),
    marker,
    markerUnder: (key, parents) => (settings.explain ? marker(names.reasonUnder(pathOf(key, parents))) : REDACTED),
    harmlessUnder: (key, parents) => names.harmlessUnder(pathOf(key, parents)),
    secretUnder: (key, parents) => names.secretUnder(pathOf(key, parents)),
    isInert: (text) => redaction.scan(text) === NOTHING && !NOT_PLAIN.test(text),
    triggers: scanner.triggers,
    holdsListed: (text) => redaction.listed(text) !== undefined,
    text: (text, keep) => redaction.redacted(text, keep),
    knownText: (text, keep) =>
      known.index ? new TextRedaction(escapesOnly(), [], known, marker).redacted(text, keep) : text.slice(0, keep),
    addSecret(value) {
      const isNew = known.add(checkedSecret(value, 'The value of addSecret'));
      if (isNew) Object.assign(redactor, { version: redactor.version + 1 });
    },
    version: 0,
    markerAfter(items, index) {
      const reason = reasonAfter(names, items, index);
      return reason && marker(reason);
    },
    reasonFromName: (name, value) => reasonFromName(names, name, value),
    reasonFromStatement: (text) => reasonFromStatement(names, text),
    secretArguments: (command, args) => secretArguments(names, command, args),
  };
  return Object.assign(redactor, earlierMethodsOf(redactor));
}

const pathOf = (key: string, parents: readonly string[]): string => withoutReasons([...parents, key].join('.'));

const withReason = (rule: TextRule): TextRule => ({
  ...rule,
  find(text, start, end) {
    const span = rule.find(text, start, end);
    return span && { ...span, reason: rule.name };
  },
});

/** What does not depend on known values. */
function rulesFor(options: RedactOptions): { settings: RedactSettings; names: Names; scanner: Scanner } {
  const settings = redactSettings(options);
  const names: Names = new Names(settings, (text) => scanner.mentions(text, namedValues));
  const rules = TEXT_RULES.filter((rule) => settings.rules.has(rule.name));
  const namedValues = namedValueFinder(names);
  const finders = [namedValues, boundValueFinder(names), ...quotedValueFinders(names)];
  const scanner = new Scanner([...(settings.explain ? rules.map(withReason) : rules), ...finders]);
  return { settings, names, scanner };
}
