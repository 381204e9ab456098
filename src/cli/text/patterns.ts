// Makes text formats of regular expressions with named groups: the built-in ones, and that of `--pattern`.
import type { Fields } from '../../contract/fields.js';
import { type Draft, withAttributes } from '../../mapping/draft.js';
import { fromFormat } from '../../mapping/from-json.js';
import { parseObject } from '../../mapping/json-value.js';
import type { Groups } from '../../mapping/time-spellings.js';
import { UsageError } from '../usage-error.js';

/** Reads a line of text as a record, if it is one in this format. */
export type TextFormat = (line: string) => Draft | undefined;

/** Only `time`, `level` and `body` have a meaning among the groups of `--pattern`. */
const USERS_GROUPS = { time: ['time'], level: ['level'], body: ['body'] };
const OWN_GROUPS = { ...USERS_GROUPS, scope: ['scope'], service: ['service'], host: ['host'], pid: ['pid'] };
const ATTRIBUTE_NAMES: Groups = {
  thread: 'thread.name',
  header: 'log.header',
  type: 'ecflow.type',
  task: 'eckit.task',
  step: 'slurm.step',
  facility: 'syslog.facility',
};

/** `more` is a JSON object at the end of the line. A line with no message, as ecFlow's first is, is its own body. */
export function fromGroups({ more, ...groups }: Record<string, unknown>, line: string): Draft {
  groups.body ||= line;
  const given = Object.entries(groups).filter(([, value]) => value !== undefined);
  const fields = Object.fromEntries(given.map(([name, value]) => [ATTRIBUTE_NAMES[name] ?? name, value]));
  const draft = fromFormat(OWN_GROUPS, fields);
  if (typeof more !== 'string') return draft;
  const object = parseObject(more);
  return { ...draft, attributes: withAttributes(draft.attributes, object?.fields ?? { more }, object?.displaced) };
}

/** A format that a regular expression describes. `adjust` changes its groups, or refuses the line. */
export function row(source: string, adjust: (groups: Groups) => Fields | undefined = () => ({})): TextFormat {
  const pattern = new RegExp(`^${source}$`, 's');
  return (line) => {
    const groups = pattern.exec(line)?.groups;
    const changes = groups && adjust(groups);
    return changes && fromGroups({ ...groups, ...changes }, line);
  };
}

/** The format that `--pattern` describes. Without a `body` group the whole line is the body. */
export function patternFormat(source: string): TextFormat {
  const example = String.raw`as in '^(?<time>\S+) (?<level>\w+) (?<body>.*)'`;
  let pattern: RegExp;
  try {
    // Python and Go write a named group as (?P<name>...).
    pattern = new RegExp(source.replace(/(?<!\\)\(\?P</g, '(?<'), /\\p\{/.test(source) ? 'u' : '');
  } catch (error) {
    const cause = (error as Error).message.split(': ').at(-1);
    throw new UsageError(`--pattern is no regular expression (${cause}); write it ${example}`);
  }
  if (!new RegExp(`${pattern.source}|`, pattern.flags).exec('')?.groups)
    throw new UsageError(`--pattern has no named group; name its parts, ${example}`);

  return (line) => {
    const match = pattern.exec(line);
    if (!match) return undefined;
    const groups = Object.entries(match.groups ?? {}).filter(([, value]) => value !== undefined);
    const fields: Fields = { body: line, ...Object.fromEntries(groups) };
    // What the pattern does not reach would be lost.
    const isWhole = fields.body === line || match[0].trim() === line.trim();
    const draft = fromFormat(USERS_GROUPS, isWhole ? fields : { ...fields, 'log.record.original': line });
    return draft.levelDoubt === 'missing' ? { ...draft, levelDoubt: undefined } : draft;
  };
}
