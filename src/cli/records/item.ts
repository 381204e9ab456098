import { BODY_MARK, LEVEL_MARK, TIME_MARK } from '../../contract/marks.js';
import { NO_MESSAGE } from '../../contract/placeholders.js';
import type { RecordParts } from '../../encoding/encoder.js';
import { type Draft, withAttributes } from '../../mapping/draft.js';
import type { Entry } from '../input/entry.js';
import type { Input } from '../input/inputs.js';
import type { Dated } from './dater.js';

/** A record, or other text with the record that stands for it. */
export interface UndatedItem {
  readonly draft: Draft;
  readonly entry: Entry;
  readonly input: Input;
  /** Redacted, and there only if the text is no log. */
  readonly text?: string | undefined;
  /** The redacted lines of a stack trace that has joined a JSON record. Its logger did not write them. */
  readonly strayTrace?: string | undefined;
}

/** An item with its place in time. */
export interface Item extends UndatedItem {
  readonly dated: Dated;
  /** Its timestamp, or else that of the last item before it, so that it stays beside that when they are sorted. */
  readonly position: string;
}

/** A timestamp as text that sorts as the instant does, whatever its number of decimals. */
export const sortable = (time: string): string => time.slice(0, 19) + time.slice(20, -1).padEnd(12, '0');

/** Whether a record's body is a placeholder that its source did not write itself. */
export const lacksMessage = ({ draft, entry }: Item): boolean =>
  draft.body === NO_MESSAGE && entry.kind !== 'bliss' && !entry.line.text.includes(NO_MESSAGE);

/** An item as a record to write, marked with all that is in doubt. */
export function markedParts(item: Item): RecordParts {
  const { draft, dated, position } = item;
  const marks = {
    [TIME_MARK]: dated.mark,
    'convert.written_time': dated.written,
    [LEVEL_MARK]: draft.levelDoubt,
    [BODY_MARK]: lacksMessage(item) ? 'missing' : undefined,
  };
  return { ...draft, timestamp: position, attributes: withAttributes(draft.attributes, marks) };
}
