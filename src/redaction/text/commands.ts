import { lazy } from '../../internal/lazy.js';
import type { Span, TextRule } from '../rule.js';
import { bareEnd, quotedSpan } from '../values/extents.js';
import { unlessStandIn } from '../values/plausibility.js';
import { matchEnd, textBefore } from './reading.js';

/** An option whose name does not tell that it takes a secret; only the program does. */
interface SecretOption {
  /** Matches the command up to the option. */
  readonly command: RegExp;
  /** Matches the option up to its value. */
  readonly option: RegExp;
  /** Matches what comes before the secret in the value, if the value must have such a part. */
  readonly lead?: RegExp;
}

const secretOptions = lazy((): readonly SecretOption[] => [
  { command: /\b(?:mysql|mariadb)[\w-]*(?:\.exe)?["']? /, option: /-p(?![\s,]|\d+:\d|["'],)/y },
  { command: /\b(?:7za?|unrar|rar) /, option: /-p(?!\s)/y },
  { command: /\bsshpass (?:-\w )*$/, option: /-p ?/y },
  { command: /\b(?:docker|podman|buildah|skopeo|oras|registry|az|oc|cf) login |\bmongo[a-z]* /, option: /-p[ =]/y },
  { command: /\b(?:sqlcmd|bcp|zip|unzip|ipmitool|mosquitto_[ps]ub) /, option: /-P /y },
  { command: /\b(?:redis|valkey)-cli /, option: /-a /y },
  { command: /\bldap[a-z]+ /, option: /-w /y },
  { command: /\bopenssl /, option: /-k |-pass(?:in|out)? pass:/y },
  { command: /\bcurl(?:\.exe)? /, option: /-[uU] ?|--(?:proxy-)?user[ =]/y, lead: /[^\s:]{0,128}:/y },
  { command: /\bcurl(?:\.exe)? /, option: /-b /y, lead: /(?=[^\s=]{1,128}=)/y },
  { command: /\bhttps? /, option: /-a /y, lead: /[^\s:]{0,128}:/y },
  { command: /\bhtpasswd /, option: /-[a-zA-Z]{0,6}b[a-zA-Z]{0,6} (?:(?<!n\w{0,6} )\S{1,256} )?\S{1,64} /y },
  { command: /\bsmbclient /, option: /-U ?/y, lead: /[^\s%]{1,128}%/y },
]);

const LONGEST_COMMAND = 1024;
const COMMAND_END = /(?<![\\\r])\r?\n| \|\|? | && /;

/** The secret of the option at `at`. */
function optionSecret(text: string, at: number): Span | undefined {
  for (const { command, option, lead } of secretOptions()) {
    const valueAt = matchEnd(option, text, at);
    if (valueAt < 0 || text[valueAt] === '-') continue;
    const inside = /["']/.test(text[valueAt] ?? '') ? valueAt + 1 : valueAt;
    const start = lead === undefined ? inside : matchEnd(lead, text, inside);
    const before = textBefore(text, at, LONGEST_COMMAND);
    if (start < 0 || !command.test(before) || !command.test(before.split(COMMAND_END).at(-1) as string)) continue;
    const quoted = quotedSpan(text, valueAt) ?? quotedSpan(text, start);
    const span = { start: Math.max(start, quoted?.start ?? 0), end: quoted?.end ?? bareEnd(text, start) };
    return unlessStandIn(text, span);
  }
  return undefined;
}

/** Passwords in the options of well-known programs. */
export const COMMAND_RULE: TextRule = {
  name: 'command-line',
  triggers: '_-p _-u _-a _-w _-k _-b _-cb _-nb',
  find(text, start) {
    if (text[start + 1] !== '-') return undefined;
    const at = text[start] === '-' ? start : start + 1;
    return text[at - 1] === ' ' ? optionSecret(text, at) : undefined;
  },
};

const MOST_ARGUMENTS = 32;

/** Some items of an argument list, as they would stand in a command line. */
function lineOf(items: readonly unknown[], from: number, to: number): string {
  const words = items.slice(Math.max(0, from), to).filter((word) => typeof word === 'string');
  return words.map((word) => `${word.slice(-128)} `).join('');
}

/** Whether the item at `index` of an argument list holds the secret of such an option. */
export function holdsCommandSecret(items: readonly unknown[], index: number): boolean {
  // An option's value is in the option's own item, or in one of the three after it.
  for (let option = index; option >= 0 && option >= index - 3; option--) {
    const item = items[option];
    if (typeof item !== 'string' || item[0] !== '-') continue;
    const command = lineOf(items, option - MOST_ARGUMENTS, option);
    const before = command + lineOf(items, option, index);
    const secret = optionSecret(before + (items[index] as string).slice(0, 256), command.length);
    if (secret !== undefined && secret.end > before.length) return true;
  }
  return false;
}
