import { UNRECOGNISED } from '../../contract/marks.js';
import { INFO } from '../../library/severity.js';
import type { Draft } from '../../mapping/draft.js';
import { sourceTimeOf } from '../../mapping/times.js';
import type { Entry } from '../input/entry.js';
import type { Input } from '../input/inputs.js';
import { scrubber } from '../terminal.js';
import { leadingTime } from '../text/header.js';
import type { TextFormat } from '../text/patterns.js';
import { bsdSyslog, needsNextLine, TEXT_FORMATS, timeAndLevel } from '../text/text-formats.js';
import { draftsOf, withInnerRecord } from './from-entry.js';
import { LooseText } from './loose-text.js';
import type { TraceJoiner } from './trace-joiner.js';

function unrecognised(body: string): Draft {
  const time = sourceTimeOf(leadingTime(body));
  return { time, severityNumber: INFO, body, resource: {}, attributes: { [UNRECOGNISED]: true } };
}

/** Makes records of one input's entries, in whichever format each is. */
export class RecordReader {
  private readonly loose = new LooseText();
  private readonly formats = this.pattern ? [this.pattern, ...TEXT_FORMATS] : TEXT_FORMATS;

  /** `pattern` is tried before the built-in text formats. */
  constructor(
    private readonly input: Input,
    private readonly joiner: TraceJoiner,
    private readonly pattern: TextFormat | undefined,
  ) {}

  /** Whether `rest`, which is `line` without what looks like a container's prefix, is a text log. */
  readonly isLogAfterPrefix = (line: string, rest: string): boolean =>
    !this.pattern?.(line) && (needsNextLine(rest) || this.read(rest) !== undefined);

  readonly push = (entry: Entry): void => {
    const drafts = draftsOf(entry, this.readMessage);
    for (const draft of drafts) this.joiner.addRecord({ draft, entry, input: this.input });
    // Text is redacted before it is taken apart, since a name in its header can make a secret of its body.
    if (drafts.length === 0) this.addText(this.loose.redacted(entry), entry);
    this.joiner.release();
  };

  private readonly readMessage: TextFormat = (text) => this.read(scrubber.text(text));

  private read(text: string): Draft | undefined {
    for (const format of this.formats) {
      const draft = format(text);
      if (draft) return format === bsdSyslog ? withInnerRecord(draft, this.readUnlessSyslog) : draft;
    }
    return undefined;
  }

  /** Syslog headers are taken off once only, so that a line of many cannot exhaust the stack. */
  private readonly readUnlessSyslog: TextFormat = (text) => (bsdSyslog(text) ? undefined : this.read(text));

  private addText(text: string, entry: Entry): void {
    const { input } = this;
    const { time, origin } = entry.line;
    if (this.joiner.completeRecord(origin, (first) => this.read(`${first}\n${text}`))) return;
    const draft = entry.kind === 'text' && this.readLine(text, time);
    const item = draft ? { draft, entry, input } : { draft: unrecognised(text), entry, input, text };
    if (draft || needsNextLine(text)) this.joiner.addRecord(item);
    else this.joiner.addText(item);
  }

  /** A container tool's `time` may stand in for the line's own. A log that was copied from a web page has no-break spaces. */
  private readLine(text: string, time: string | undefined): Draft | undefined {
    const draft = this.read(text) ?? (time ? timeAndLevel(`${time} ${text}`) : undefined);
    return draft || !text.includes('\xa0') ? draft : this.readMessage(text.replaceAll('\xa0', ' '));
  }
}
