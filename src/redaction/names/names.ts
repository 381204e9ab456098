import { lazy } from '../../internal/lazy.js';
import type { RedactSettings } from '../options.js';
import type { KeyVerdict, ValueTest } from '../redactor.js';
import type { Reason } from '../rule.js';
import { wordsIn } from '../text/reading.js';
import { isProseWord, looksRandom } from '../values/plausibility.js';
import { isSecretParameter } from '../values/queries.js';
import { AMONG_ERRORS, everydayValues, withOwnValues } from './everyday-values.js';
import { isCredential, type NameKind, type NameRow } from './name-kind.js';
import { isIdQualifier, isKeyMaterial, NAME_TABLE, ORDINARY_NAME } from './name-table.js';
import { lastPart, type Spelling, spell, wordBefore } from './spelling.js';
import { FORM_ENDING, isCountingWord, isFlagWord, isMetadataWord, VARIANT_ENDING } from './vocabulary.js';

const ALLOWED: NameKind = { rule: 'keys', verdict: 'allow', shape: 'word' };
const USERS_KEY: NameKind = { rule: 'keys', verdict: 'hide', shape: 'password' };
const LIKELY_CREDENTIAL: NameKind = { rule: 'credential', verdict: 'hide-scalar', shape: 'word' };
/** `max_token` and `num_passwords` hold numbers, but a user or a product may be called Max. */
const isNoCount = (value: string): boolean =>
  value.length >= 6 && !/^[\d.,_-]+[a-z]{0,2}$|^(?:unlimited|infinity|default)$/i.test(value) && !isProseWord(value);
const COUNT: NameRow = { rule: 'credential', verdict: 'scan', shape: 'word', terms: '', onlyIf: isNoCount };

/** Standard keys that end like a sensitive name, or like one that a user may add. Only their full name hides them. */
const STANDARD_KEY =
  /(?:^|(?<!\breq|\brequest)\.)session\.id$|^(?:(?:error|exception|bliss|code|event|service|host|process|deployment)\.(?:type|message|stacktrace|code|target|name|version|pid|environment)|(?:request|job)\.id)$/;
const STANDARD_PARENTS = ['aspnetcoreauthorization', 'awssecretsmanagersecret'];
/** `X-Acme-Key` and `ACME_KEY`: headers and environment variables hold few keys that are not credentials. */
const VENDOR_KEY = /(?:^|\.)[xX]-[\w-]+-(?:key|Key|KEY)$|[A-Z\d]_KEY$/;
const ENVIRONMENT_VARIABLE = /(?:^|\.)[A-Z\d]+_[A-Z\d_]+$/;
const QUERY_MEMBER = /(?:params|parameters|query|query_?string|\bqs|\bform)\.(\w+)$/i;
/** The names in these scripts have no triggers of their own. */
const GREEK_OR_CYRILLIC = /[\u0370-\u04ff]/;
const LONGEST_TERM = 24;
const LONGEST_NAME = 128;
const MOST_ANCESTORS = 24;
const MOST_ENDINGS = 3;
const MOST_CACHED_NAMES = 1024;

/** Decides which names are sensitive, as keys and in text. */
export class Names {
  /** Every sensitive or allowed name holds one of these triggers. */
  readonly triggers: string;
  /** Whether the arguments of programs and of Redis commands are judged. */
  readonly readsCommands: boolean;
  /** The row of each term, by its letters. */
  readonly terms: () => ReadonlyMap<string, NameRow>;
  private readonly usersKeys: ReadonlySet<string>;
  private readonly allowed: ReadonlySet<string>;
  /** Objects that are not hidden whole, since an allowed or a standard key lies under them. */
  private readonly openParents: ReadonlySet<string>;
  private readonly cache = new Map<string, NameKind | null>();

  constructor(
    { keys, allow, rules }: RedactSettings,
    private readonly holdsTrigger: (text: string) => boolean,
  ) {
    this.readsCommands = rules.has('command-line');
    const rows = NAME_TABLE.filter((row) => rules.has(row.rule));
    this.terms = lazy(() => new Map(rows.flatMap((row) => lettersOfTerms(row).map((term) => [term, row]))));
    this.usersKeys = new Set(keys.map((key) => spell(key).letters));
    this.allowed = new Set(allow.map((key) => spell(key).letters));
    this.openParents = new Set([...STANDARD_PARENTS, ...allow.flatMap(parentsOf)]);
    this.triggers = [termTriggers(rows), ...[...this.usersKeys, ...this.allowed].flatMap(endTriggers)].join(' ');
  }

  /** A cheap test that lets ordinary strings skip the name table. */
  mayBeName(text: string): boolean {
    // A trigger allows for one plain separator, and the user's names must match with any: `patient[id]`, `a__b`.
    return this.usersKeys.size + this.allowed.size > 0 || this.holdsTrigger(text) || GREEK_OR_CYRILLIC.test(text);
  }

  /** The verdict on a key, given as its dotted path, so that nested keys and the parts of a dotted key count alike. */
  verdict(name: string): KeyVerdict {
    if (!this.mayBeName(name)) return 'scan';
    const kind = this.judge(name);
    if (kind === undefined || kind.verdict === 'scan') {
      const parent = this.secretParent(name);
      return parent === undefined ? 'scan' : parent === USERS_KEY ? 'hide' : 'hide-scalar';
    }
    if (kind.verdict !== 'hide') return kind.verdict;
    const mayBeFlag = kind !== USERS_KEY && isFlagWord(spell(lastPart(name)).words[0] ?? '');
    return mayBeFlag || endsIn(partsOf(name.slice(-LONGEST_NAME)), this.openParents) ? 'hide-scalar' : 'hide';
  }

  /** Why a key hides a value. */
  reasonUnder(name: string): Reason | undefined {
    const kind = this.judge(name);
    return (kind === undefined || kind.verdict === 'scan' ? (this.secretParent(name) ?? kind) : kind)?.rule;
  }

  /** See `Redactor.harmlessUnder`. Nothing is harmless under a name of the user's, or inside another secret. */
  harmlessUnder(name: string): ValueTest | undefined {
    const kind = this.kindOf(name.slice(-LONGEST_NAME));
    if (!kind && name.endsWith('.message') && AMONG_ERRORS.test(name)) return this.harmlessUnder(name.slice(0, -8));
    if (kind === undefined || kind === USERS_KEY || this.secretParent(name)) return undefined;
    return everydayValues(name, kind);
  }

  /** See `Redactor.secretUnder`. A parsed query is judged as the query in a URL is. */
  secretUnder(name: string): ValueTest | undefined {
    // The colon completes the triggers of a query's names, such as `code:`.
    if (!this.mayBeName(`${name}:`)) return undefined;
    const onlyIf = this.kindOf(name.slice(-LONGEST_NAME))?.onlyIf;
    const last = QUERY_MEMBER.exec(name)?.[1];
    // With a capital, `Key` is an object's in the parameters of a call to S3.
    const isParameter = last !== undefined && last !== 'Key' && this.kindOf(last)?.onlyIn !== undefined;
    if (!isParameter && onlyIf === undefined) return undefined;
    const isSecret = (value: unknown): boolean =>
      typeof value === 'string' && (onlyIf?.(value) || (isParameter && isSecretParameter(last, value)));
    return (value) => isSecret(Array.isArray(value) ? value[0] : value);
  }

  /** The reason of the first of these names, found in text or in a list, that makes its value a secret anywhere. */
  reasonAmong(names: readonly string[]): Reason | undefined {
    for (const name of names) {
      const kind = name.length <= LONGEST_NAME ? this.kindOf(name) : undefined;
      if (kind?.verdict === 'hide' || kind?.verdict === 'hide-scalar') return kind.rule;
    }
    return undefined;
  }

  /** What a short name found in text or in a list says about its value. */
  kindOf(name: string): NameKind | undefined {
    let kind = this.cache.get(name);
    if (kind === undefined) {
      // A copy, since a slice would keep the whole text that it came from alive.
      const copy = name.split('').join('');
      kind = this.judge(copy) ?? null;
      if (kind !== null && kind.rule !== 'keys') kind = withOwnValues(copy, kind);
      if (this.cache.size >= MOST_CACHED_NAMES) this.cache.clear();
      this.cache.set(copy, kind);
    }
    return kind ?? undefined;
  }

  private judge(whole: string): NameKind | undefined {
    const name = whole.slice(-LONGEST_NAME);
    const spelling = spell(name);
    if (this.allowed.size > 0 && endsIn(partsOf(name), this.allowed)) return ALLOWED;
    if (STANDARD_KEY.test(name)) {
      const fullNames = [spelling.letters, name.split('.').slice(-2).join('')];
      return fullNames.some((key) => this.usersKeys.has(key)) ? USERS_KEY : undefined;
    }
    if (endsIn(spelling.words, this.usersKeys)) return USERS_KEY;
    const ending = this.rowFor(spelling);
    const row = ending && !ending.onlyIf ? ending : (this.credentialInLastPart(name) ?? ending);
    if (row === undefined) return this.heldCredential(name, spelling);
    // An id or a digest ends in a short term, such as `Pw`, by chance.
    if (ORDINARY_NAME.test(name) || (row.weak && isRandomName(lastPart(name)))) return undefined;
    if (row.onlyIn !== 'query-or-api-file') return row;
    if (VENDOR_KEY.test(name)) return LIKELY_CREDENTIAL;
    const qualifier = spell(lastPart(name)).words.at(-2);
    return row.onlyIf || qualifier === undefined || isIdQualifier(qualifier) ? row : { ...row, onlyIf: isKeyMaterial };
  }

  /** `input_token` is a count, but a parent's name does not count as such a word: `input.token` is a token. */
  private credentialInLastPart(name: string): NameRow | undefined {
    const row = name.includes('.') ? this.rowFor(spell(lastPart(name))) : undefined;
    return row !== undefined && (isCredential(row) || row.shape === 'password') ? row : undefined;
  }

  /** The row of the term that the name ends with, ignoring endings such as `_value` and `_prod`. */
  private rowFor(spelling: Spelling): NameRow | undefined {
    let { letters } = spelling;
    let credentialsOnly = false;
    let doubtful: NameRow | undefined;
    for (let endings = 0; endings <= MOST_ENDINGS; endings++) {
      const row = this.rowEnding(spelling, letters) ?? this.pluralRow(spelling, letters);
      // `salt` is secret only with some values, but `password_salt` always.
      if (endings === 0 && row?.onlyIf && VARIANT_ENDING.test(letters)) doubtful = row;
      else if (row !== undefined) return !credentialsOnly || isCredential(row) ? row : doubtful;
      const form = FORM_ENDING.exec(letters);
      const ending = form ?? VARIANT_ENDING.exec(letters);
      if (ending === null) break;
      credentialsOnly ||= form === null;
      letters = letters.slice(0, ending.index);
    }
    return doubtful;
  }

  /** `passwords` are secret, but `tokens` and `sessions` are mostly counts. */
  private pluralRow(spelling: Spelling, letters: string): NameRow | undefined {
    const row = letters.endsWith('s') ? this.rowEnding(spelling, letters.slice(0, -1)) : undefined;
    return row?.verdict === 'hide' || row?.rule === 'phone' ? row : undefined;
  }

  private rowEnding(spelling: Spelling, letters: string): NameRow | undefined {
    for (let at = Math.max(0, letters.length - LONGEST_TERM); at < letters.length; at++) {
      const row = this.terms().get(letters.slice(at));
      if (row === undefined) continue;
      const { word, isWhole } = wordBefore(spelling, at);
      if (!isWhole && !row.runTogether && !OWNER.test(word)) continue;
      const qualifier = word === '3' ? 's3' : word;
      // The last letter of `N8N` or `i18n` is no word.
      const counts = isCountingWord(word) && !/\dn$/.test(letters.slice(0, at));
      if (counts) return isCredential(row) && isWhole ? COUNT : undefined;
      return row.except?.(qualifier) ? undefined : row;
    }
    return undefined;
  }

  /** `password_for_replica`, `SecretToSign` and `API_KEY_ACME`: a credential's term, followed by its owner or use. */
  private heldCredential(name: string, { words }: Spelling): NameKind | undefined {
    const isVariable = ENVIRONMENT_VARIABLE.test(name);
    const first = isVariable ? words.length - spell(lastPart(name)).words.length : 0;
    for (let end = words.length - 1; end > first && !isMetadata(words[end] as string); end--) {
      if (!isVariable && words[end] !== 'for' && !(words[end] === 'to' && words[end - 1] === 'secret')) continue;
      const row = this.rowFor(spell(words.slice(0, end).join(' ')));
      if (row !== undefined && isCredential(row) && row.shape !== 'cookies')
        return { ...LIKELY_CREDENTIAL, rule: row.rule };
    }
    return undefined;
  }

  /** Keys nested under a credential are secret too, unless they name metadata such as `type`. */
  private secretParent(name: string): NameKind | undefined {
    if (STANDARD_KEY.test(name)) return undefined;
    const parts = name.split('.');
    let isFact = false;
    for (let end = parts.length - 1; end > 0 && end > parts.length - MOST_ANCESTORS; end--) {
      isFact ||= spell(parts[end] as string).words.some(isMetadata);
      const kind = this.kindOf(parts.slice(0, end).join('.').slice(-LONGEST_NAME));
      if (kind === ALLOWED) break;
      if (kind === USERS_KEY) return kind;
      if (kind !== undefined && !isFact && (kind.verdict === 'hide' || isCredential(kind))) return kind;
    }
    return undefined;
  }
}

/** Words that are run together with any term: `useremail`, `myphone`, Java's `-Dpwd`. */
const OWNER = /^(?:x|d|my|user|customer|client|contact|home|work|new|db)$/;

const isRandomName = (name: string): boolean => /^[A-Za-z\d+/]*\d[A-Za-z\d+/]*$/.test(name) && looksRandom(name);

const lettersOfTerms = ({ terms }: NameRow): string[] => wordsIn(terms.replaceAll('_', ''));

/** Whether the last of these pieces, run together, are one of the endings. */
const endsIn = (pieces: readonly string[], endings: ReadonlySet<string>): boolean =>
  endings.size > 0 && pieces.some((_, index) => endings.has(pieces.slice(index).join('')));

/** The letters of each part of a dotted name. */
const partsOf = (name: string): string[] => name.split('.').map((part) => spell(part).letters);

function parentsOf(path: string): string[] {
  const parts = partsOf(path);
  return parts.slice(1).map((_, index) => parts.slice(0, index + 1).join(''));
}

const isMetadata = (word: string): boolean => isMetadataWord(word) || /[a-z]{3}ed$/.test(word);

/**
 * The terms with and without their separators. Those that end in a shorter term need no trigger of their own.
 * Triggers cannot tell one Greek or Cyrillic letter from another, so such a name is found by what follows it.
 */
function termTriggers(rows: readonly NameRow[]): string {
  const terms = rows
    .map((row) => (row.onlyIn === 'query' ? row.terms.replace(/\w+/g, '$&= $&: $&"') : row.terms))
    .join(' ');
  const needed = terms.replace(/\b\w+_(?:key|token|pass|pwd|address)\b|[\u0370-\u04ff_]{3,}/g, '');
  const compounds = needed.match(/\S+_\S+/g) ?? [];
  return `${needed} ${compounds.join(' ').replaceAll('_', '')} ωωω: ωωω= ωωω"`;
}

/** The last letters of a user's name, with a separator between any of them. */
function endTriggers(letters: string): string[] {
  const [first = '', ...rest] = letters.slice(-4);
  return rest.reduce((heads, letter) => heads.flatMap((head) => [head + letter, `${head}_${letter}`]), [first]);
}
