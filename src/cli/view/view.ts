import type { Fields } from '../../contract/fields.js';
import { isLevelInDoubt, UNRECOGNISED } from '../../contract/marks.js';
import { blissFormatter } from '../../formatters/bliss/formatter.js';
import { painter, wantsColor } from '../../formatters/palette.js';
import { withoutPaths } from '../../formatters/pretty/hidden-paths.js';
import { prettyLayout } from '../../formatters/pretty/layout.js';
import { terminalSafe } from '../../formatters/terminal-text.js';
import { withAttributes } from '../../mapping/draft.js';
import type { Formatter, LogRecord, LogValues } from '../../record/record.js';
import { severityTextOf } from '../../record/severity-mapper.js';
import type { Command, Values } from '../command.js';
import type { Input } from '../input/inputs.js';
import type { Dated } from '../records/dater.js';
import { noteDoubt } from '../records/doubts.js';
import { type Item, markedParts, sortable, type UndatedItem } from '../records/item.js';
import { READING_FLAGS, Reading } from '../records/reading.js';
import { scrubber, writeOutput } from '../terminal.js';
import { UsageError } from '../usage-error.js';
import { compactFormatter } from './compact.js';
import { FILTER_FLAGS, type Filter, filtersOf } from './filters.js';
import { merged } from './merge.js';
import { doubtfulName, Sources } from './sources.js';

const ABOUT = `Shows logs as Bliss text, redacted. Reads standard input if no file is named.
Lines that are not logs pass through. With several files, services or pods, each line
starts with where it came from.`;

const NOTES = `Colour follows the terminal, NO_COLOR and FORCE_COLOR.

Examples:
  kubectl logs -f deploy/mover | barograph view
  barograph view --compact --level warn --since 1h mover.log
  barograph view --event 'data.transfer.*' --attr job.id=job-42a7 mover.log.gz
  barograph view --merge --pretty --timezone UTC ecf.log slurmctld.log mover.log`;

const FLAGS = {
  compact: { help: 'one line a record' },
  pretty: { help: 'one line a record in local time, with stacks and large values below' },
  json: { help: 'the matching records as JSON lines, for jq' },
  hide: { value: 'KEY', multiple: true, help: 'leave out this attribute, such as res.headers' },
  merge: { help: 'interleave the inputs by time' },
  ...FILTER_FLAGS,
  'records-only': { help: 'leave out the lines that are not logs' },
  ...READING_FLAGS,
} as const;

function formatterOf({ compact, pretty, json }: Values<typeof FLAGS>): Formatter {
  if ([compact, pretty, json].filter(Boolean).length > 1)
    throw new UsageError('--compact, --pretty and --json are each a format; use one');
  const color = wantsColor(() => process.stdout.isTTY);
  if (pretty) return prettyLayout({ color, withDate: true });
  return compact ? compactFormatter(painter(color)) : blissFormatter({ color });
}

/** A time in doubt is shown as it was written, and not as an instant. */
function shownTime({ timestamp = '', mark, written }: Dated): string {
  if (!mark || mark === 'container') return timestamp;
  return written ?? timestamp.replace('Z', mark === 'no_zone' ? '' : 'Z?');
}

/** The resource is not shown, but a name that may be the call's own field is. */
function attributesToShow(item: Item): Fields {
  const { attributes } = item.draft;
  const name = doubtfulName(item);
  if (name === undefined) return attributes;
  // A spread after a first key is several times as slow, but only that keeps a `__proto__`.
  return Object.hasOwn(attributes, '__proto__') ? { name, ...attributes } : Object.assign({ name }, attributes);
}

/** Makes the text for the items that pass the filters. */
class Viewer {
  private readonly format: Formatter;
  private readonly sources: Sources;
  private readonly hidden: readonly string[];
  private latest = '';

  constructor(
    private readonly values: Values<typeof FLAGS>,
    private readonly filters: readonly Filter[],
    private readonly inputs: readonly Input[],
  ) {
    this.format = formatterOf(values);
    this.hidden = values.hide?.flatMap((list) => list.split(',').map((path) => path.trim())) ?? [];
    if (this.hidden.includes('')) throw new UsageError('--hide needs a name, as in --hide res.headers');
    this.sources = new Sources(inputs);
  }

  /** `held` are the records that come next. */
  show(batch: readonly Item[], held: readonly UndatedItem[]): string {
    const { json } = this.values;
    if (!json) this.sources.survey([...batch, ...held]);
    const texts = batch.map((item) => {
      const isRecord = item.text === undefined || (json && !item.draft.attributes[UNRECOGNISED]);
      return isRecord ? this.showRecord(item) : this.showText(item.text, item);
    });
    return texts.join('');
  }

  private showText(text: string | undefined, item: Item): string {
    if (text === undefined || this.values['records-only']) return '';
    if (!this.values.json) return this.sources.labelled(text.split('\n').map(terminalSafe).join('\n'), item);
    noteDoubt('view text', item);
    return '';
  }

  private showRecord(item: Item): string {
    const { draft, strayTrace } = item;
    const { traceId, spanId, severityNumber } = draft;
    const record: LogRecord = {
      timestamp: shownTime(item.dated),
      traceId,
      spanId,
      severityText: severityTextOf(severityNumber),
      severityNumber,
      body: scrubber.text(draft.body),
      // It is not shown, so only a filter is worth redacting it for.
      resource: this.values.attr ? (scrubber.fields(draft.resource) as LogValues) : {},
      attributes: scrubber.fields(attributesToShow(item)) as LogValues,
    };
    this.noteDoubts(item);
    const isShown = this.filters.every((passes) => passes(record, item.dated.timestamp));
    if (this.values.json) return isShown ? this.jsonLine(item) : '';
    // A stray trace may be the program's crash, which a filter for the record above must not hide.
    if (!isShown) return this.showText(strayTrace, item);
    const text = this.format({ ...record, attributes: withoutPaths(record.attributes, this.hidden) });
    return this.sources.labelled(text, item);
  }

  private jsonLine(item: Item): string {
    const parts = markedParts(item);
    const source = {
      'log.file.path': this.inputs.length > 1 ? item.input.name : undefined,
      'log.container': item.entry.line.container,
    };
    const all = withAttributes(parts.attributes as Fields, source);
    // Redacted first, since a hidden attribute may be what shows another to be secret.
    const attributes = this.hidden.length > 0 ? withoutPaths(scrubber.fields(all) as LogValues, this.hidden) : all;
    return `${scrubber.line({ ...parts, attributes })}\n`;
  }

  /** A doubt is worth a note only where a flag acts on what is in doubt. A held record is late by design. */
  private noteDoubts(item: Item): void {
    const { since, until, merge, level } = this.values;
    const { mark, timestamp } = item.dated;
    if ((since ?? until ?? merge) && mark && mark !== 'container' && mark !== 'missing' && mark !== 'ambiguous')
      noteDoubt(`view ${mark}`, item);
    if (level && isLevelInDoubt(item.draft.levelDoubt)) noteDoubt('view level', item);
    if (!merge || !timestamp || item.draft.attributes['logging.held'] === true) return;
    const key = sortable(timestamp);
    if (key < this.latest) noteDoubt('view order', item);
    this.latest = key;
  }
}

async function run(values: Values<typeof FLAGS>, findInputs: () => Input[]): Promise<void> {
  const reading = new Reading(values);
  const filters = filtersOf(values, reading.times.zone);
  const inputs = findInputs();
  const viewer = new Viewer(values, filters, inputs);

  for await (const batch of values.merge ? merged(inputs, reading) : reading.batches(inputs, true))
    if (!(await writeOutput(viewer.show(batch, reading.held)))) return;
}

/** `barograph view`. */
export const view: Command<typeof FLAGS> = { about: ABOUT, flags: FLAGS, notes: NOTES, run };
