import { type Fields, isGiven } from '../../contract/fields.js';
import { UNRECOGNISED } from '../../contract/marks.js';
import { isPlaceholder } from '../../contract/placeholders.js';
import { ENVIRONMENT, UNKNOWN_SERVICE } from '../../record/resource.js';
import type { Command, Values } from '../command.js';
import type { Input } from '../input/inputs.js';
import { countOf, noteDoubt } from '../records/doubts.js';
import { type Item, lacksMessage, markedParts } from '../records/item.js';
import { READING_FLAGS, Reading } from '../records/reading.js';
import { counted, note, scrubber, writeOutput } from '../terminal.js';
import { UsageError } from '../usage-error.js';

const ABOUT = `Writes logs as compliant, redacted JSON records. Reads standard input if no file is named.
It tells the format line by line: ecFlow, MARS, eckit, Slurm, syslog, logfmt, Bliss, any line
that starts with a time and a level, and the JSON of OTLP, journald and the common loggers.`;

const NOTES = `What it cannot read, date or give a level is marked with an attribute, counted at the end,
and fails barograph check.

Examples:
  barograph convert --service-name mover --service-version 1.4.0 pino.log > mover.log
  barograph convert --timezone UTC --service-name ecflow --resource host.name=node-7 ecf.log.gz
  bliss build 2>&1 | barograph convert --service-name bliss --time "$(date -u +%FT%TZ)"`;

const FLAGS = {
  'service-name': { value: 'NAME', help: 'for records that have none' },
  'service-version': { value: 'TEXT', help: 'for records that have none' },
  environment: { value: 'NAME', help: 'for records that have none' },
  resource: { value: 'KEY=VALUE', multiple: true, help: 'any other resource attribute, for records without it' },
  ...READING_FLAGS,
} as const;

const REQUIRED = ['service.name', 'service.version'] as const;

function resourcePair(text: string): [key: string, value: string] {
  const [, key, value] = /^\s*([^\s=]+)\s*=\s*(\S.*)$/s.exec(text) ?? [];
  if (!key || !value) throw new UsageError('--resource needs a key and a value, as in --resource host.name=node-7');
  return [key, value];
}

function noteDoubts(item: Item): void {
  const { draft, text, dated } = item;
  if (text !== undefined && draft.attributes[UNRECOGNISED]) noteDoubt('unrecognised', item);
  if (dated.mark && dated.mark !== 'container') noteDoubt(`time ${dated.mark}`, item);
  if (draft.levelDoubt) noteDoubt(`level ${draft.levelDoubt}`, item);
  if (lacksMessage(item)) noteDoubt('body', item);
}

function noteCounts(records: number): void {
  const [unrecognised, undated, bodies] = [countOf('unrecognised'), countOf('time'), countOf('body')];
  const levels = countOf('level unknown') + countOf('level ambiguous');
  if (unrecognised + undated + levels + bodies === 0) return;
  const inDoubt =
    (levels > 0 ? `, ${levels} with a level in doubt` : '') + (bodies > 0 ? `, ${bodies} with no message` : '');
  note(
    `${counted(unrecognised, 'line')} not recognised, ${undated} not dated${inDoubt}, of ${counted(records, 'record')} written`,
  );
}

/** `supplied` has what the flags give for the resource. */
function resourceOf(item: Item, supplied: ReadonlyMap<string, string | undefined>): Fields {
  const resource: Record<string, unknown> = { ...item.draft.resource };
  for (const [key, value] of supplied)
    if (!isGiven(resource[key]) || isPlaceholder(key, resource[key])) resource[key] = value ?? resource[key];
  for (const key of REQUIRED) {
    if (isGiven(resource[key])) continue;
    resource[key] = UNKNOWN_SERVICE[key];
    noteDoubt(key, item);
  }
  return resource;
}

async function run(values: Values<typeof FLAGS>, findInputs: () => Input[]): Promise<void> {
  const supplied = new Map([
    ['service.name', values['service-name']],
    ['service.version', values['service-version']],
    [ENVIRONMENT, values.environment],
  ]);
  for (const [key, value] of new Map(values.resource?.map(resourcePair))) supplied.set(key, supplied.get(key) ?? value);

  let records = 0;
  for await (const batch of new Reading(values).batches(findInputs(), false)) {
    records += batch.length;
    const lines = batch.map((item) => {
      noteDoubts(item);
      return `${scrubber.line({ ...markedParts(item), resource: resourceOf(item, supplied) })}\n`;
    });
    if (!(await writeOutput(lines.join('')))) return;
  }
  noteCounts(records);
}

/** `barograph convert`. */
export const convert: Command<typeof FLAGS> = { about: ABOUT, flags: FLAGS, notes: NOTES, run };
