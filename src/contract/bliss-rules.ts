import type { BlissDiagnostic, BlissDone } from '../formatters/bliss/parser.js';
import { PREFIXES } from '../library/diagnostics.js';
import type { Check, Rule } from './rule.js';

const SUBSYSTEMS = new Map(Object.entries(PREFIXES).map(([target, prefix]) => [prefix.slice(1), target]));

/** The targets that the convention lists. Tools have others too, with letters of their own. */
export const TARGETS: readonly string[] = Object.keys(PREFIXES);

/** Broken by a line that is meant as a header or a success line, and cannot be read as one. */
export const BLISS_HEADER: Rule = {
  id: 'bliss-header',
  level: 'MUST',
  section: 'Bliss §3',
  problem: 'A header is malformed',
  mend: 'Write it as 4PM020 [PACKAGER::ERROR], with ERROR, WARN, INFO or DEBUG; a success is [PACKAGER::DONE] Message',
};

/** The convention's rules for a log that could be read. */
export const BLISS_RULES: readonly Check<BlissDiagnostic | BlissDone>[] = [
  {
    id: 'bliss-code',
    level: 'MUST',
    section: 'Bliss §3',
    problem: 'A code does not fit its target',
    mend: `Pair ${[...SUBSYSTEMS].map((pair) => pair.join(' with ')).join(', ')}`,
    find(log) {
      if (log.kind === 'done') return undefined;
      const owner = SUBSYSTEMS.get(log.code.slice(1, 3));
      if (owner) return owner !== log.target && `${log.code} belongs to ${owner}`;
      return TARGETS.includes(log.target) && `${log.code} does not belong to ${log.target}`;
    },
  },
  {
    id: 'bliss-structure',
    level: 'MUST',
    section: 'Bliss §4, §5',
    problem: 'A log is incomplete',
    mend: 'Follow a header with a title line and a description, and [TARGET::DONE] with a message',
    find(log) {
      if (log.kind === 'done') return log.message === '' && 'no message';
      return log.description === '' && `${log.code} has no ${log.title === '' ? 'title' : 'description'}`;
    },
  },
];
