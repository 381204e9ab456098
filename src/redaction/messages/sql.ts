import { lazy } from '../../internal/lazy.js';
import { withoutReasons } from '../markers.js';
import type { Names } from '../names/names.js';
import type { Finder, Reason, Span, TextRule } from '../rule.js';
import { matchEnd, matchesAt, spanAt, textBefore } from '../text/reading.js';
import { bracketEnd, quotedSpan } from '../values/extents.js';
import { unlessStandIn } from '../values/plausibility.js';

const STATEMENT =
  /\b(?:(?:insert|replace|merge|upsert)(?:\s+\w+){0,2}\s+into\s|update\s+(?:\S{1,128}\s+){1,3}set\s|delete\s+from\s|select\s(?=[^;]{0,128}?(?:\sfrom\s|[?$@:(,"`]))|call\s+[\w.]{1,128}\(|exec(?:ute)?\s+[\w.]{1,128}\s+@|(?:create|alter)\s+(?:user|role)\s)/i;
/** English starts like a statement too: "Failed to create user session". It has no such place for a value, nor capitals. */
const PLACE_FOR_VALUE =
  /\b(?:where|having|join)\s[^;]{0,256}?(?:[=<>]|\s(?:i?like|in|between|is)\s*[(?$:@'%{#]|[?$]\d|\s\?)|\bset\s+(?:\S{1,128}\s*=|[?(])|\bidentified\s+(?:by|with)\s|\bvalues?\s*\(|\binto\s+\S{1,128}\s*\([^\s,]{1,64},|\)\s*select\s|(?:\b(?:values?|password|select|exec(?:ute)? \S{1,128})\s+|\w\((?:[^()]{0,128}[, ])?)(?:\?|[$:@&]\w|[$#]?\{|\$[$(]|%[\w(]|E?')|\bpassword\s*=/i;
const IN_CAPITALS = /^[A-Z]+\s+(?:[A-Z]{2,}\s|\S+\s+(?:SET|FROM)\s)/;
const VERB = /(?:select|insert|update|delete|replace|merge|upsert|call|exec|execute|create|alter|with)\s/i;
const SHORTEST_STATEMENT = 16;
/** A statement may follow a short label, such as Sequelize's `Executing (default): `. */
const LONGEST_LABEL = 200;
/** Of a longer statement, this much is read at each end. */
const LONGEST_STATEMENT = 8192;
/** Where no value can be bound to a name: in a string, and in a plain list of the columns to return. */
const UNBOUND = /'[^']*'|\bselect\s(?:(?!select\s)[\w\s"`[\].,*])*?\sfrom\s|\breturning\s[\w\s"`[\].,*]*/gi;
/** A name that is not a schema's or a table's before a dot. */
const COLUMN = /\b[A-Za-z_]\w*\b(?!["`\]]?\.)/g;

/** The reason of the first sensitive column of the statement that starts in `head`, and may go on to a `tail`. */
function columnReason(names: Names, head: string, tail = ''): Reason | undefined {
  const start = head.search(STATEMENT);
  const parts = [head.slice(start), tail];
  if (start < 0 || !parts.some((part) => IN_CAPITALS.test(part) || PLACE_FOR_VALUE.test(part))) return undefined;
  return names.reasonAmong(parts.flatMap((part) => withoutReasons(part).replace(UNBOUND, ' ').match(COLUMN) ?? []));
}

/** See `Redactor.reasonFromStatement`. */
export function reasonFromStatement(names: Names, text: string): Reason | undefined {
  if (text.length < SHORTEST_STATEMENT || !VERB.test(text.slice(0, LONGEST_LABEL))) return undefined;
  const tail = text.length > LONGEST_STATEMENT ? text.slice(-LONGEST_STATEMENT) : '';
  return columnReason(names, text.slice(0, LONGEST_STATEMENT), tail);
}

/** What drivers and ORMs print between a statement and its values. */
const beforeValues = lazy((): readonly RegExp[] => [
  // Drizzle, TypeORM, Knex, Prisma and SQLAlchemy.
  /(?<=\b(?:params|parameters|bindings|binds?|replacements)|[\s"]values|[\s"]args)["']?[:=] ?/iy,
  // A list that follows the statement, as `console.log(sql, values)` prints it.
  /(?<=[\w)?"`]) (?=\[ ?["'\d])/y,
  // Sequelize.
  /(?<=;) (?=["[{\d]|null\b|true\b|false\b)/y,
  // PostgreSQL's complaint, which Knex adds to the statement.
  /(?<=invalid input) (?:syntax|value) for [\w ]{1,64}: (?=")/y,
]);

const REST_OF_MESSAGE = /.*?(?=\n {4}at |$)/sy;
const REST_OF_ROW = /.*?(?=\)\.(?:["'`\r\n]|\\[n"]| [A-Z]|$)|\)$|\n {4}at |$)/sy;

function valuesAt(text: string, at: number): Span | undefined {
  if (matchesAt(/[[({]/y, text, at)) return { start: at, end: bracketEnd(text, at) };
  const quoted = text[at - 2] === ';' ? undefined : quotedSpan(text, at);
  return quoted ?? spanAt(REST_OF_MESSAGE, text, at);
}

/** Finds the values that are printed after a statement that names a sensitive column. */
export function boundValueFinder(names: Names): Finder {
  const labels = 'params parameters bindings bind binds replacements values args';
  return {
    triggers: `${labels.replace(/\w+/g, '$&: $&= $&":')} ;_" ;_[ ;_{ ;_0 ;_null ;_true ;_false _[" _[' _[_ _[0 invalid_input`,
    find(text, start, end) {
      const trigger = text.slice(start, end);
      const gapAt = start + trigger.search(/(?<=^;)|^ \[|"?[:=]$|$/);
      const at = Math.max(...beforeValues().map((gap) => matchEnd(gap, text, gapAt)));
      if (at < 0) return undefined;
      // Reading back only to the last such trigger keeps the time linear.
      const before = textBefore(text, start, LONGEST_STATEMENT);
      const previous = before.toLowerCase().lastIndexOf(trigger.toLowerCase());
      const reason = columnReason(names, before.slice(previous + 1));
      if (!reason || matchesAt(/\[REDACTED\](?![^\s"',}\]])|\[\]/y, text, at)) return undefined;
      const values = unlessStandIn(text, valuesAt(text, at));
      return values && { ...values, reason };
    },
  };
}

/** PostgreSQL prints a whole row without the names of its columns, so any of its values may be a secret. */
export const FAILING_ROW_RULE: TextRule = {
  name: 'credential',
  triggers: 'failing_row_contains_(',
  find: (text, _, end) => unlessStandIn(text, spanAt(REST_OF_ROW, text, end)),
};
