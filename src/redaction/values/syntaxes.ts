import { lazy } from '../../internal/lazy.js';
import { isCredential, type Name } from '../names/name-kind.js';
import type { Names } from '../names/names.js';
import { isListedValue } from '../names/pairs.js';
import type { Finding, Span } from '../rule.js';
import { endsMessage, lineBefore, matchEnd, matchesAt, secretBefore, spanAt, textBefore } from '../text/reading.js';
import { columnSecret, comparedSecret, SQL_COMPARISON } from './columns.js';
import { bareEnd, digitGroupsEnd, quotedSpan } from './extents.js';
import { isPlainWord, isProseWord, isStandIn, looksChosen, looksGenerated, looksRandom } from './plausibility.js';
import { secretIn, valueSpan } from './values.js';

/** One way to write a value after its name. */
interface Syntax {
  /** Matches from the end of the name to the start of the value. */
  readonly gap: RegExp;
  read(text: string, name: Name, at: number, names: Names): Finding | undefined;
}

/** The first syntax that finds a secret decides. */
export const syntaxes = lazy((): readonly Syntax[] => [
  // name IN ('value', ...), name LIKE 'value', name = crypt('value', ...)
  { gap: SQL_COMPARISON, read: comparedSecret },
  // name=value, user[name]=value; but not the padding of base64
  { gap: /\]?=(?![\s>]|=(?:[\s="'`,;:.)\]}&<>\\/?#|]|%[\dA-F]{2}|$))/y, read: assigned },
  // name: value, "name": value, name = value, 'name' => value, name: string = value, Joi's "name" [1]: value
  {
    gap: /["'`\u201d]?\]?(?:(?<=") \[\d[\d, ]{0,16}\])?(?:: (?:[sS]tring!?|str) (?==))?[ \t]{0,40}(?::=|=>|=(?!=)|:(?!:)(?:\*\*(?= \S))?|\uff1a|(?<= )->)(?:\s{0,80}(?=["'][^"'\n]{0,512}["'](?!\s?:))|\+(?=")|[ \t]{0,80}(?:!!?[a-z]{3,8} )?)/y,
    read: labelled,
  },
  // <name>value</name>, <entry key="name">value</entry>, <key>name</key><string>value</string>
  { gap: /(?:["']|<\/(?:key|name)>\s{0,80}<(?:string|value)| [^<>\n]{1,200}[^/<>])?>/y, read: element },
  // name="NAME" value="value", { name: 'NAME', value: 'value' }, and the same in YAML
  { gap: /["']?,?\s{0,80}["']?(?:[vV]alue|content)["']? ?[:=] ?/y, read: paired },
  // { value: 'value', name: 'NAME' }
  { gap: /["']\s{0,80}\/?[}>]/y, read: pairedBefore },
  // A part of a multipart form.
  { gap: /"\r?\n\r?\n/y, read: formPart },
  // INSERT INTO users (name, ...) VALUES ('value', ...), and PostgreSQL's Key (name)=(value)
  { gap: /["`]?(?:::\w{1,16})?(?:, ?[\w"`]{1,64}){0,32}\){1,2}(?:\s{0,80}VALUES\s{0,80}|=)\(/iy, read: columnSecret },
  // ['name', 'value']
  { gap: /["'],\s{0,80}(?=["'])/y, read: listed },
  // --name value
  { gap: / {1,8}(?:\\\r?\n\s{0,40})?(?![|&<>[(\s=:])/y, read: optionValue },
  // AUTH user password, in Redis and SMTP
  { gap: /(?<=\bAUTH) [\w.-]{1,64} /y, read: afterUser },
  // token [value], token (value)
  { gap: / [[(]/y, read: bracketed },
  // PASSWORD 'value', the password is value, .netrc
  {
    gap: /(?:\s{1,8}(?:(?:is|was|(?:(?:changed|set|reset) )?to|for \S{1,64}(?: is|(?=:))|(?:provided|received|entered|given|supplied|presented|used|sent|issued|generated)(?=:)):? {1,8})?|\((?=["']))/y,
    read: spoken,
  },
]);

/** The commonest value, which can be no word or stand-in, and ends plainly. It skips the tests for every other form. */
const PLAIN_TOKEN = /(?=\w{10}|[A-Za-z]{1,9}\d\w)[\w%~+/-]+(?=&\w+=|$)/y;

/** A logger's level in a filter of several, or after a module's path: `app::password=info`, `auth=info,warn`. */
const LEVEL_IN_FILTER =
  /(?:(?<=(?:::|(?:log|level|filter)s?[=.]["']?|\b(?:trace|debug|info|warn|error),)[\w.:=,-]{1,128})|(?=\w+,(?:[\w:-]{1,64}=)?(?:trace|debug|info|warn|error|off)\b))(?:trace|debug|info|warn|error)(?=,[a-z][\w:-]{0,64}(?:[=,\s"']|$)|[\s"';]|$)/iy;
/** A process's id in PBS's accounting log. */
const JOB_SESSION = /(?<=\bsession=)\d{1,7} (?:end|alt_id|total_execution_slots|Exit_status)=/y;
const SESSION_IN_QUERY = /(?<=[?&]session_id=)\d{3,7}(?![^\s&#"'])/y;

function assigned(text: string, name: Name, at: number): Span | undefined {
  if (name.kind.rule === 'session' && matchesAt(JOB_SESSION, text, at)) return undefined;
  if (name.kind.rule === 'session' && matchesAt(SESSION_IN_QUERY, text, at)) return spanAt(SESSION_IN_QUERY, text, at);
  const token = name.kind.shape === 'word' && !name.kind.weak ? spanAt(PLAIN_TOKEN, text, at) : undefined;
  if (token !== undefined && !name.kind.unless?.(text.slice(at, token.end))) return token;
  if (name.kind.rule !== 'keys' && matchesAt(LEVEL_IN_FILTER, text, at)) return undefined;
  const isFolder = text[at] === '/' && text.slice(name.start, name.end) === 'PWD' && text[name.start - 1] !== ';';
  return isFolder ? undefined : valueSpan(text, name, at);
}

/** A Debian package's architecture, an image's tag or ecFlow's action for a zombie: `xauth:amd64`, `auth:latest`. */
const PACKAGE_SUFFIX =
  /(?<=\bzombie ecf_\w{1,16}:)|(?:amd64|arm64|armel|armhf|i386|ppc64el|riscv64|s390x|mips64el|all|any|native|latest|stable|v?\d{1,3}\.\d{1,3}\.\d{1,3})(?=[\s,;)=]|\.{0,3}$|\.[a-z]|["'])/y;

/** Whether a type or a declared variable of GraphQL is at `at`: `($password: String!)`, `(password: $pw)`. */
function isGraphql(text: string, name: Name, at: number): boolean {
  if (matchesAt(/\[?(?:String|ID|Int|Float|Boolean)(?:!?\]!?|!|(?=[,)}$]))(?=[\s,)}$=@]|$)/y, text, at)) return true;
  if (text[name.start - 1] === '$') return matchesAt(/\[?[A-Z][A-Za-z]{1,64}!?\]?!?(?=[ ,]*[)$])/y, text, at);
  const end = matchEnd(/\$[A-Za-z_]\w{0,64}(?=[\s,)}]|$)/y, text, at);
  return end > 0 && textBefore(text, at, 2048).includes(`${text.slice(at, end)}:`);
}

function labelled(text: string, name: Name, at: number): Span | undefined {
  const gap = text.slice(name.end, at);
  const before = text[name.start - 1];
  if (gap === '=' || gap === ']=' || (gap === '= ' && !matchesAt(/["']|[^\s=]{1,128}$/my, text, at))) return undefined;
  // A path, an ARN or a stack frame: `/etc/passwd: denied`, `...:secret:name`.
  const isInPath = before === '/' && !(gap === ':' && text[name.start - 2] === ' ');
  if (gap[0] === ':' && (isInPath || before === '\\' || (gap === ':' && before === ':'))) return undefined;
  if (gap.startsWith(' =>') && !matchesAt(/["']|[A-Za-z]{0,32}\d/y, text, at)) return undefined;
  // A scope, a script or a host: `auth:login`, `token:read`, `secret:8200`.
  const word = text.slice(name.start, name.end);
  const isScope = gap === ':' && before !== '{' && /^(?:auth|token|secrets?|session|cookie|email|user)$/i.test(word);
  if (isScope && matchesAt(/(?:[a-z-]{1,16}|\d{1,5})(?![\w!@#$%^&*+=-])/y, text, at)) return undefined;
  if (gap === ':' && matchesAt(PACKAGE_SUFFIX, text, at)) return undefined;
  if (gap[0] === ':' && !gap.includes('=') && isGraphql(text, name, at)) return undefined;
  // A test runner's verdict.
  if (word === 'PASS' && /^[\s-]*$/.test(lineBefore(text, name.start))) return undefined;
  return valueSpan(text, name, at, true);
}

function element(text: string, name: Name, at: number): Span | undefined {
  if (!/(?:<(?:[\w-]+:)?|(?:name|key)=["']|<(?:key|name)>)$/.test(textBefore(text, name.start, 32))) return undefined;
  const data = matchEnd(/\s{0,80}<!\[CDATA\[/y, text, at);
  if (data > 0) {
    const close = text.indexOf(']]>', data);
    return secretIn(text, name.kind, { start: data, end: close < 0 ? text.length : close });
  }
  const start = matchEnd(/\s{0,80}/y, text, at);
  const end = matchEnd(/[^<>]*(?:>[^<>]*){0,4}/y, text, start);
  if (!text.startsWith('</', end)) {
    // Without a closing tag it is the `<password>` of a usage line, unless the message was cut inside the value.
    const rest = spanAt(/\w[^<>\n]*/y, text, at);
    return rest && endsMessage(text, rest.end) ? secretIn(text, name.kind, rest) : undefined;
  }
  return secretIn(text, name.kind, { start, end: start + text.slice(start, end).trimEnd().length });
}

function paired(text: string, name: Name, at: number): Span | undefined {
  const isNamed = /(?:name|key|type|id)["']? ?[:=] ?["']?$/i.test(textBefore(text, name.start, 16));
  return isNamed ? valueSpan(text, name, at) : undefined;
}

const VALUE_THEN_NAME =
  /\bvalue["']? ?[:=] ?(["'])(?<secret>(?:(?!\1)[^\\]|\\.)*)\1,?\s*["']?(?:name|key)["']? ?[:=] ?["']$/di;

function pairedBefore(text: string, name: Name): Span | undefined {
  const value = secretBefore(VALUE_THEN_NAME, text, name.start, 512);
  return value && secretIn(text, name.kind, value);
}

function formPart(text: string, name: Name, at: number): Span | undefined {
  const line = textBefore(text, name.start, 6) === 'name="' ? spanAt(/[^\r\n]+/y, text, at) : undefined;
  return line && secretIn(text, name.kind, line);
}

/** This much of a value decides whether it is a secret, so that a long one that is not is never read through. */
const HEAD = 128;

function listed(text: string, name: Name, at: number, names: Names): Span | undefined {
  const before = textBefore(text, name.start, 80);
  if (!/(?:^|[[(,])\s*["']$/.test(before)) return undefined;
  const head = text.slice(at, at + HEAD);
  const { start, end } = quotedSpan(head, 0) as Span;
  if (matchesAt(/["'] ?:/y, head, end)) return undefined;
  const isPair = /[[(]\s*["']$/.test(before) && matchesAt(/["']\s*[\])]|$/y, head, end);
  const isValue = isListedValue(names, text.slice(name.start, name.end), head.slice(start, end), isPair);
  return isValue ? secretIn(text, name.kind, quotedSpan(text, at) as Span) : undefined;
}

function bracketed(text: string, name: Name, at: number): Span | undefined {
  const value = isCredential(name.kind) ? spanAt(/[\w.~+/=-]{8,512}(?=[\])])/y, text, at) : undefined;
  return value && looksGenerated(text.slice(value.start, value.end)) ? value : undefined;
}

function afterUser(text: string, _name: Name, at: number): Span | undefined {
  const value = spanAt(/[^\s"']{1,512}(?=["'\r\n]|$| SETNAME)/y, text, at);
  const word = value ? text.slice(value.start, value.end) : '';
  return looksChosen(word) || looksGenerated(word) ? value : undefined;
}

const isRandomArgument = (word: string): boolean => /[A-Z]/.test(word) && looksRandom(word.replace(/["',.;)]+$/, ''));

const HELP_WORD = /^(?:(?:option|flag|argument|parameter|command|switch)e?s?|VALUE|STRING)$/;

function optionValue(text: string, name: Name, at: number): Span | undefined {
  if (text[name.start] !== '-' || matchesAt(/--?(?:no|ask|with|use|show|prompt)-/y, text, name.start)) return undefined;
  // Base64url may start with a dash, as the next option does.
  if (text[at] === '-' && !isRandomArgument(text.slice(at, matchEnd(/\S{0,128}/y, text, at)))) return undefined;
  // In a help text the option is followed by a word for its value, or by what it does.
  const word = text.slice(at, matchEnd(/[A-Za-z]{0,16}/y, text, at));
  const isOwnName = word.length > 2 && text.slice(name.start, name.end).toUpperCase().endsWith(word);
  const isHelp =
    isOwnName || isProseWord(word) || HELP_WORD.test(word) || (text[name.end + 1] === ' ' && isPlainWord(word));
  if (isHelp && matchesAt(/[.,;:)]?(?:\s|$)/y, text, at + word.length)) return undefined;
  return valueSpan(text, { ...name, kind: { ...name.kind, shape: 'word' } }, at);
}

/** In a Dockerfile or a shell. */
const SETS_VARIABLE = /\b(?:ENV|setenv|set) $/;
/** ecFlow's variables are mostly settings, so the name must be clear too. */
const EDITS_SECRET = /(?:(?:^|["'])\s*edit|(?:add|change) variable) +\w*(?:PASS|PWD|SECRET|TOKEN|API_?KEY|SALT)\w*$/;
const NETRC = /\b(?:machine\s+\S+|default)\s+(?:(?:login|account|port)\s+\S+\s+){1,3}$|\bmachine\s+\S+\.\S+\s+$/;

function spoken(text: string, name: Name, at: number): Span | undefined {
  const { kind } = name;
  const word = text.slice(name.start, name.end);
  if (kind.shape === 'digits') return spokenNumber(text, at, /phone|mobile|fax|tel/i.test(word) ? 7 : 3);
  // Redis's command takes a password.
  const isPassword = /pass|pwd/i.test(word) || word === 'AUTH';
  const isVariable =
    kind.rule === 'credential' && /^[A-Z][A-Z\d_]/.test(word) && EDITS_SECRET.test(lineBefore(text, name.end));
  if (!(isCredential(kind) || word === 'AUTH' || isVariable) || text[name.start - 1] === '/') return undefined;
  if (!isPassword && text.slice(name.end, at) === ' to ') return undefined;
  const head = text.slice(at, at + HEAD);
  const isQuoted = /^["'][^\s,;)]/.test(head);
  const value = isQuoted ? head.slice(1, quotedSpan(head, 0)?.end) : head.slice(0, bareEnd(head, 0));
  if (isStandIn(value) || /^(?:[=:]|->)/.test(value)) return undefined;
  const isSetting =
    (word === 'password' && NETRC.test(textBefore(text, name.start, 200))) ||
    (isVariable && (isQuoted || !isProseWord(value))) ||
    (word.includes('_') && !isProseWord(value) && SETS_VARIABLE.test(lineBefore(text, name.start))) ||
    (/^(?:requirepass|masterauth)$/.test(word) && !isPlainWord(value));
  if (!isSetting && text.slice(name.end, at).includes('\n')) return undefined;
  const isSecret = isSetting || looksGenerated(value) || (isPassword && (isQuoted || looksChosen(value)));
  if (!isSecret) return undefined;
  const span = (isQuoted && quotedSpan(text, at)) || { start: at, end: bareEnd(text, at) };
  return isVariable ? secretIn(text, kind, span) : span;
}

function spokenNumber(text: string, at: number, shortest: number): Span | undefined {
  const first = spanAt(/(?:\+\d{1,15}|\(\d{2,4}\)|\d{3,19})(?![\w:/]|\.\d\d?\b)/y, text, at);
  const end = first === undefined ? at : digitGroupsEnd(text, first.end);
  return end - at >= shortest ? { start: at, end } : undefined;
}
