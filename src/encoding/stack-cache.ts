import type { Redactor } from '../redaction/redactor.js';
import type { ByteWriter } from './byte-writer.js';
import { writeIfClean } from './clean-strings.js';
import { jsonText } from './json-text.js';

const SLOTS = 256;
const LONGEST_FRAMES = 8192;
const FIRST_FRAME = '\n    at ';

/**
 * Remembers, in fixed memory, stack frames that hold no secret. Errors from one place differ only in their first
 * line, so this saves scanning and escaping the rest, which is most of what an error costs.
 */
export class StackCache {
  private readonly known = new Array<{ frames: string; json: Buffer } | undefined>(SLOTS);

  constructor(private readonly redactor: Redactor) {}

  /** Writes a stack that is ASCII, has nothing to redact and fits, and gives the number of bytes; for other text, 0. */
  write(out: ByteWriter, text: string, room: number): number {
    const start = text.indexOf(FIRST_FRAME);
    if (start < 0 || text.length - start > LONGEST_FRAMES) return 0;
    const heading = writeIfClean(out, this.redactor, text.slice(0, start), start + 2, text);
    const json = heading > 0 ? this.framesJson(text.slice(start)) : undefined;
    const fits = json !== undefined && heading - 1 + json.length <= room;
    // The frames go in place of the heading's closing quote.
    out.length -= fits ? 1 : heading;
    if (fits) out.append(json);
    return fits ? heading - 1 + json.length : 0;
  }

  /** Without the opening quote. */
  private framesJson(frames: string): Buffer | undefined {
    const slot = frames.length % SLOTS;
    const known = this.known[slot];
    if (known?.frames === frames) return known.json;
    const quoted = jsonText(frames);
    if (Buffer.byteLength(quoted) !== quoted.length || this.redactor.text(frames) !== frames) return undefined;
    const json = Buffer.alloc(quoted.length - 1, quoted.slice(1));
    // Parsing makes a copy, which does not hold on to the message that the frames were cut from.
    this.known[slot] = { frames: JSON.parse(quoted), json };
    return json;
  }
}
