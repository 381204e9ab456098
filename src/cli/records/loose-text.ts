import { jsonText } from '../../encoding/json-text.js';
import { REDACTED } from '../../redaction/redactor.js';
import type { Entry } from '../input/entry.js';
import { scrubber } from '../terminal.js';

const KEY_MARK = /(BEGIN|END) [A-Z\d ]{0,24}PRIVATE KEY/g;
/** A key's lines are long runs of base64, but for the last, which is alone or after a container's prefix. */
const KEY_PART = /[A-Za-z\d+/]{16}[A-Za-z\d+/=]*|(?<=^|[\s|])[A-Za-z\d+/=]{1,15}(?=\s*$)/g;
/** The lines without key material that may come inside a key: an encrypted one's headers. */
const MOST_OTHER_LINES = 3;

/** Redacts the lines of one input that are no logs. It remembers a private key, whose lines say nothing alone. */
export class LooseText {
  private otherLinesLeft = 0;

  /** An entry's own text, with its secrets hidden. */
  redacted(entry: Entry): string {
    if (entry.kind === 'json') {
      // The rules for keys know more than those for text.
      const { fields, displaced } = entry.object;
      const parts = [...displaced, fields];
      const safe = parts.map((part) => scrubber.fields(part));
      if (safe.some((part, index) => part !== parts[index])) return safe.map(jsonText).join(' ');
    }
    return scrubber.text(this.withoutKeyPart(entry.line.text));
  }

  /** Whether a line has a secret that its writer did not mask. */
  holdsSecret(text: string): boolean {
    return this.withoutKeyPart(text) !== text || scrubber.holdsSecret(text);
  }

  private withoutKeyPart(text: string): string {
    const isInKey = this.otherLinesLeft > 0;
    const mark = text.includes('PRIVATE KEY') ? [...text.matchAll(KEY_MARK)].at(-1)?.[1] : undefined;
    if (mark) this.otherLinesLeft = mark === 'BEGIN' ? MOST_OTHER_LINES : 0;
    else if (isInKey && !/[A-Za-z\d+/]{16}/.test(text)) this.otherLinesLeft--;
    return isInKey ? text.replace(KEY_PART, REDACTED) : text;
  }
}
