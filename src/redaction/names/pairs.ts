import { reasonFromStatement } from '../messages/sql.js';
import type { Reason } from '../rule.js';
import { holdsCommandSecret } from '../text/commands.js';
import { isProseWord, looksChosen, looksGenerated } from '../values/plausibility.js';
import { isCredential, type NameKind } from './name-kind.js';
import type { Names } from './names.js';
import { redisSecrets } from './redis-commands.js';
import { spell } from './spelling.js';
import { isFieldWord, isMetadataWord, isPathWord } from './vocabulary.js';

/** A name, or a short label; not a complaint about one. */
const NAME =
  /^(?!(?:invalid|missing|wrong|bad|incorrect|expired|no|reset|forgot|change) )[\w.:/\xc0-\ud7ff-]+(?: [a-z]+){0,2}$/i;
const LONGEST_NAME = 96;
const MOST_ARGUMENTS = 256;

/**
 * Whether `value`, which follows `name` in a list, is its value rather than one more name. `isAligned` tells that
 * the two sit where a name and its value would.
 */
export function isListedValue(names: Names, name: string, value: string, isAligned: boolean): boolean {
  const kind = names.kindOf(name);
  if (kind === undefined || kind.verdict === 'allow' || kind.unless?.(value)) return false;
  if (kind.verdict === 'scan') return kind.onlyIf?.(value) === true && !/^[a-z_.-]+$/.test(value);
  if (name[0] === '-') return !/^--?[A-Za-z][a-z-]*(?:=|$)/.test(value) && !/^--?(?:no|ask)-/.test(name);
  if (isAnotherName(names, value) || isAnotherPath(names, name, kind, value)) return false;
  // A lower-case word may be a field that we do not know.
  if (!/^[a-z][A-Za-z_]{0,31}$|^[a-z]+-[a-z]+$/.test(value)) return isAligned || !kind.weak || looksChosen(value);
  return isCredential(kind) && (isAligned || /^[A-Z][a-z]+$|-/.test(name));
}

const HEADER_NAME = /^(?:(?:content|accept|cache|if|x|access|sec|user|proxy|set)-[a-z-]+|accept|origin|referer)$/i;
const PATH = /^([-/]?[A-Za-z_$*]\w{0,31}(?:\[\d*\])?([./:]))[\w.:/*[\]]{1,64}$/;

function isAnotherName(names: Names, value: string): boolean {
  // An action in an AWS policy.
  if (/^[a-z][a-z\d-]{1,32}:(?:[A-Z][a-z]+[A-Za-z]*\*?|\*)$/.test(value)) return true;
  if (!/^[A-Za-z _-]{1,40}$/.test(value) || /^secret$/i.test(value)) return false;
  const { words, letters } = spell(value);
  if (HEADER_NAME.test(value) || names.terms().has(letters) || isFieldWord(letters) || isProseWord(letters))
    return true;
  return isMetadataWord(words.at(-1) ?? '') || words.includes('confirm');
}

/**
 * `user.id` after `user.email`, or the scope `read:org` after `user:email`. A password or a person's name may have dots
 * too, so the path must be made of known words.
 */
function isAnotherPath(names: Names, name: string, kind: NameKind, value: string): boolean {
  const [, first, separator = ''] = PATH.exec(value) ?? [];
  if (first === undefined || (separator !== '.' && !name.includes(separator))) return false;
  const last = value.slice(value.lastIndexOf(separator) + 1);
  const hasOwner = name.startsWith(first) || isPathWord((spell(first).words[0] ?? '').replace(/s$/, ''));
  const hasField = isAnotherName(names, last) || isPathWord(last.replace(/s$/, ''));
  if (kind.rule !== 'email' && kind.rule !== 'phone' && kind.shape !== 'proper')
    return hasField && (hasOwner || /^id$|[a-z](?:Id|_id|At|_at)$/.test(last));
  const isSurname = isProseWord(last) || /^(?:long|short|field|key|min)$/i.test(last);
  return kind.rule === 'phone' || (hasOwner && !looksGenerated(last)) || (hasField && !isSurname);
}

/** See `Redactor.reasonFromName`. */
export function reasonFromName(names: Names, name: string, value?: unknown): Reason | undefined {
  if (name.length > LONGEST_NAME || !names.mayBeName(name) || !NAME.test(name)) return undefined;
  const kind = names.kindOf(name);
  return typeof value === 'string' && kind?.onlyIf?.(value) ? kind.rule : names.reasonAmong([name]);
}

/** Why the item after `index` is a secret. See `Redactor.markerAfter`. */
export function reasonAfter(names: Names, items: readonly unknown[], index: number): Reason | undefined {
  try {
    const name = items[index];
    if (typeof name !== 'string' || index + 1 >= items.length) return undefined;
    const next = items[index + 1];
    // `[statement, values]` and `[program, args]`.
    const bound = Array.isArray(next) && reasonFromStatement(names, name);
    if (bound) return bound;
    const isArgument = Array.isArray(next)
      ? secretArguments(names, name, next).length > 0
      : names.readsCommands && typeof next === 'string' && holdsCommandSecret(items, index + 1);
    if (isArgument) return 'command-line';
    const reason = reasonFromName(names, name, next);
    return reason && isPair(names, items, index, name, next) ? reason : undefined;
  } catch {
    // An item's getter threw. The serializer reports that when it reads the item itself.
    return undefined;
  }
}

function isPair(names: Names, items: readonly unknown[], index: number, name: string, next: unknown): boolean {
  // A secret that happens to read like a name, such as `test-api-key`, names nothing.
  const previous = index % 2 === 1 ? items[index - 1] : undefined;
  if (typeof previous === 'string' && name[0] !== '-' && reasonFromName(names, previous)) return false;
  const isAligned = index % 2 === 0 && items.length % 2 === 0;
  if (typeof next === 'string') return isListedValue(names, name, next, isAligned);
  // `['token', 3]` is as likely a count, but an entry of a map names its value whatever that is.
  const isCount = typeof next === 'number' && next < 1000 && names.kindOf(name)?.verdict !== 'hide';
  return typeof next !== 'boolean' && (name[0] === '-' || (isAligned && !isCount));
}

/** See `Redactor.secretArguments`. */
export function secretArguments(names: Names, command: string, list: readonly unknown[]): number[] {
  const args = names.readsCommands ? list.slice(0, MOST_ARGUMENTS) : [];
  const inRedis = redisSecrets(names, command, args);
  if (inRedis !== undefined) return inRedis;
  if (!args.some((item) => typeof item === 'string' && item[0] === '-')) return [];
  const line = [command, ...args.map((item) => (typeof item === 'number' ? String(item) : item))];
  return [...args.keys()].filter((at) => typeof line[at + 1] === 'string' && holdsCommandSecret(line, at + 1));
}
