import { note } from '../terminal.js';
import type { Item } from './item.js';

/** The note for each thing that a record needs and its source lacks. */
const NOTES = {
  unrecognised: 'the line is in no known format, and is marked convert.unrecognised; describe it with --pattern',
  'time missing': 'the record has no time that can be read, and is marked convert.time; set --time',
  'time no_zone': 'the time has no zone, so it is read as UTC and marked convert.time; set --timezone',
  'time ambiguous': 'the clocks changed at this time, so it is marked convert.time; an offset as --timezone settles it',
  'time no_year':
    'the time has no year, so it gets the latest and is marked convert.time; give the first day as --time',
  'time no_date': 'the time has no date, and is marked convert.time; give the first day as --time',
  'time date_order': 'the order of day and month is ambiguous, so the record is marked convert.time; set --date-order',
  'level unknown': 'the level is not known, so the record is INFO and marked convert.level',
  'level ambiguous': 'the level is a number on a scale that is not known, so it is marked convert.level',
  'level missing': 'the record has no level, so it is INFO and marked convert.level',
  body: 'the record has no message under any usual key, so it gets (no message) and is marked convert.body',
  'service.name': 'the record names no service, so it gets unknown_service; set --service-name',
  'service.version': 'the record has no service version, so it gets unknown; set --service-version',
  'view no_zone': 'the time has no zone, and is compared as UTC; set --timezone',
  'view no_year': 'the time has no year, and is compared as of the latest; give the first day as --time',
  'view no_date': 'the time has no date, and cannot be compared; give the first day as --time',
  'view date_order': 'the order of day and month is ambiguous, so the time cannot be compared; set --date-order',
  'view level': 'the level is in doubt, so --level may be wrong about this record',
  'view order': 'the record is earlier than one already shown, as its input is out of order or was slow',
  'view text': 'the line is in no known format, so --json leaves it out; describe it with --pattern',
};

const counts = new Map<string, number>();

/** Counts a doubt, and notes it where its kind first occurs. */
export function noteDoubt(doubt: keyof typeof NOTES, { input, entry }: Item): void {
  if (!counts.has(doubt)) note(`${input.name}:${entry.line.number}: ${NOTES[doubt]}`);
  counts.set(doubt, (counts.get(doubt) ?? 0) + 1);
}

/** The total of the doubts whose names have this prefix. */
export const countOf = (prefix: string): number =>
  [...counts].reduce((sum, [doubt, count]) => (doubt.startsWith(prefix) ? sum + count : sum), 0);
