import type { Fields } from '../../contract/fields.js';
import { isLevelInDoubt, UNRECOGNISED } from '../../contract/marks.js';
import { blissFormatter } from '../../formatters/bliss/formatter.js';
import { painter, wantsColor } from '../../formatters/palette.js';
import { withoutPaths } from '../../formatters/pretty/hidden-paths.js';
import { PrettyLayout } from '../../formatters/pretty/layout.js';
import { terminalSafe } from '../../formatters/terminal-text.js';
import { withAttributes } from '../../mapping/draft.js';
import type { Formatter, LogRecord, LogValues } from '../../record/record.js';
import { severityTextOf } from '../../record/severity-mapper.js';
import { COMMON_HELP, type Command, type Parsed, parseCall, type Tools } from '../command.js';
import type { Input } from '../input/inputs.js';
import type { Dated } from '../records/dater.js';
import { Doubts } from '../records/doubts.js';
import type { Item } from '../records/item.js';
import {
  type DatedItem,
  type InputItem,
  markedParts,
  READING_FLAGS,
  READING_HELP,
  Reading,
} from '../records/reading.js';
import { UsageError } from '../usage-error.js';
import { compactFormatter } from './compact.js';
import { type Filter, filtersOf } from './filters.js';
import { merged } from './merge.js';
import { sortable } from './sortable.js';
import { doubtfulName, Sources } from './sources.js';

const HELP = `Usage: barograph view [options] [file...]

Shows logs as Bliss text, redacted. Reads standard input if no file is named.
Lines that are not logs pass through. With several files, services or pods, each line
starts with where it came from.

Options:
  --compact               one line a record
  --pretty                one line a record in local time, with stacks and large values below
  --json                  the matching records as JSON lines, for jq
  --hide KEY              leave out this attribute, such as res.headers; may be repeated
  --merge                 interleave the inputs by time
  --level LEVEL           this level and above: trace to fatal, or 1 to 24
  --event NAME            this event.name; * matches anything; may be repeated
  --trace-id ID           this trace; the first digits are enough
  --attr KEY[=VALUE]      this attribute or resource attribute; may be repeated;
                          also with !=, <, <=, > or >=, in quotes: 'status>=500'
  --since TIME            from this time on: 2026-02-11T12:20:43Z, 2026-02-11 or 15m
  --until TIME            up to and including this time
  --records-only          leave out the lines that are not logs
${READING_HELP}
${COMMON_HELP}

Colour follows the terminal, NO_COLOR and FORCE_COLOR.

Examples:
  kubectl logs -f deploy/mover | barograph view
  barograph view --compact --level warn --since 1h mover.log
  barograph view --event 'data.transfer.*' --attr job.id=job-42a7 mover.log.gz
  barograph view --merge --pretty --timezone UTC ecf.log slurmctld.log mover.log
`;

const FLAGS = {
  compact: { type: 'boolean' },
  level: { type: 'string' },
  event: { type: 'string', multiple: true },
  'trace-id': { type: 'string' },
  attr: { type: 'string', multiple: true },
  since: { type: 'string' },
  until: { type: 'string' },
  'records-only': { type: 'boolean' },
  pretty: { type: 'boolean' },
  json: { type: 'boolean' },
  hide: { type: 'string', multiple: true },
  merge: { type: 'boolean' },
  ...READING_FLAGS,
} as const;

type Values = Parsed<typeof FLAGS>;

function formatterOf({ compact, pretty, json }: Values): Formatter {
  if ([compact, pretty, json].filter(Boolean).length > 1)
    throw new UsageError('--compact, --pretty and --json are each a format; use one');
  const color = wantsColor(() => process.stdout.isTTY);
  if (!pretty) return compact ? compactFormatter(painter(color)) : blissFormatter({ color });
  const layout = new PrettyLayout({ color, withDate: true });
  return (record) => layout.format(record);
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
  if (Object.hasOwn(attributes, '__proto__')) return { name, ...attributes };
  // A spread after a first key is several times as slow.
  const shown: Record<string, unknown> = { name };
  for (const key in attributes) shown[key] = attributes[key];
  return shown;
}

/** Writes the items that pass the filters. */
class Viewer {
  private readonly format: Formatter;
  private readonly doubts: Doubts;
  private readonly sources: Sources;
  private readonly hidden: readonly string[];
  private latest = '';

  constructor(
    private readonly values: Values,
    private readonly filters: readonly Filter[],
    private readonly inputs: readonly Input[],
    private readonly tools: Tools,
  ) {
    this.format = formatterOf(values);
    this.hidden = values.hide?.flatMap((list) => list.split(',').map((path) => path.trim())) ?? [];
    if (this.hidden.includes('')) throw new UsageError('--hide needs a name, as in --hide res.headers');
    this.doubts = new Doubts(tools.terminal);
    this.sources = new Sources(inputs, tools.scrubber);
  }

  /** `held` are the records that come next. */
  show(batch: readonly DatedItem[], held: readonly InputItem[]): void {
    const { values, sources } = this;
    if (!values.json) sources.survey([...batch, ...held]);
    for (const dated of batch) {
      const { text, draft } = dated.item;
      if (text === undefined || (values.json && !draft.attributes[UNRECOGNISED])) this.showRecord(dated);
      else this.showText(text, dated);
    }
  }

  private showText(text: string, dated: DatedItem): void {
    if (this.values['records-only']) return;
    if (this.values.json) this.doubts.note('view text', dated);
    else this.write(text.split('\n').map(terminalSafe).join('\n'), dated);
  }

  private showRecord(dated: DatedItem): void {
    const { scrubber, terminal } = this.tools;
    const { draft, strayTrace } = dated.item;
    const { traceId, spanId, severityNumber } = draft;
    const record: LogRecord = {
      timestamp: shownTime(dated.dated),
      traceId,
      spanId,
      severityText: severityTextOf(severityNumber),
      severityNumber,
      body: scrubber.text(draft.body),
      // It is not shown, so only a filter is worth redacting it for.
      resource: this.values.attr ? (scrubber.fields(draft.resource) as LogValues) : {},
      attributes: scrubber.fields(attributesToShow(dated.item)) as LogValues,
    };
    this.noteDoubts(dated);
    if (!this.filters.every((passes) => passes(record, dated.dated.timestamp))) {
      // It may be the program's crash, which a filter for the record above must not hide.
      if (strayTrace && !this.values.json) this.showText(strayTrace, dated);
      return;
    }
    if (!this.values.json) {
      this.write(this.format({ ...record, attributes: withoutPaths(record.attributes, this.hidden) }), dated);
      return;
    }
    const parts = markedParts(dated);
    const source = {
      'log.file.path': this.inputs.length > 1 ? dated.input.name : undefined,
      'log.container': dated.item.entry.line.container,
    };
    const all = withAttributes(parts.attributes as Fields, source);
    // Redacted first, since a hidden attribute may be what shows another to be secret.
    const attributes = this.hidden.length > 0 ? withoutPaths(scrubber.fields(all) as LogValues, this.hidden) : all;
    terminal.write(`${scrubber.line({ ...parts, attributes })}\n`);
  }

  /** A doubt is worth a note only where a flag acts on what is in doubt. */
  private noteDoubts(dated: DatedItem): void {
    const { since, until, merge, level } = this.values;
    const { mark, timestamp } = dated.dated;
    if ((since ?? until ?? merge) && mark && mark !== 'container' && mark !== 'missing' && mark !== 'ambiguous')
      this.doubts.note(`view ${mark}`, dated);
    if (level && isLevelInDoubt(dated.item.draft.levelDoubt)) this.doubts.note('view level', dated);
    if (!merge || !timestamp) return;
    const key = sortable(timestamp);
    if (key < this.latest) this.doubts.note('view order', dated);
    this.latest = key;
  }

  private write(text: string, dated: DatedItem): void {
    const prefix = this.sources.prefixOf(dated);
    this.tools.terminal.write(`${prefix ? text.replace(/^(?=.)/gm, () => prefix) : text}\n`);
  }
}

async function run(args: string[], tools: Tools): Promise<number> {
  const { values, inputs: findInputs } = parseCall(args, FLAGS, tools.scrubber);
  const reading = new Reading(values, tools, true);
  const filters = filtersOf(values, reading.times.zone);
  const inputs = findInputs();
  // `parseArgs` gives a hash table. Its copy has fast properties, which each record reads several times.
  const viewer = new Viewer({ ...values }, filters, inputs, tools);
  const batches = values.merge
    ? merged(inputs.map((input) => ({ batches: reading.batches([input]), isPipe: input.size === undefined })))
    : reading.batches(inputs);

  for await (const batch of batches) {
    viewer.show(batch, reading.held);
    await tools.terminal.flush();
    if (tools.terminal.isClosed) break;
  }
  return reading.exitCode;
}

/** `barograph view`. */
export const view: Command = { help: HELP, run };
