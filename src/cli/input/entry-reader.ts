import { isHeaderLike } from '../../formatters/bliss/syntax.js';
import { withoutColor } from '../../formatters/terminal-text.js';
import { parseObject } from '../../mapping/json-value.js';
import { Assembler } from './assembler.js';
import type { Entry } from './entry.js';
import { type Line, LONGEST_LINE, type Notify, TOO_LONG } from './line.js';

const TIME = String.raw`\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)`;
/** CRI: the time, the stream, and `P` for part of a line or `F` for its end. */
const CRI = new RegExp(`^(${TIME}) (stdout|stderr) ([PF])(?::\\S*)?(?: |$)`);
/** The container of Docker Compose or `kubectl logs --prefix`, and the time of `--timestamps`; either or both. */
const PREFIX = new RegExp(String.raw`^(?:(?:(\w[\w.-]*) +\||\[(pod/\S+)\])(?: |$))?(?:(${TIME})(?: |$))?`);
const STARTS_LOG = /^\s*(?:\{\s*(?:"|$)|\[\s*(?:\{|$)|<\d+>1 )/;
const DOCKER_KEYS = ['log', 'stream', 'time', 'attrs'];
/** Bounds what is remembered of an input that names ever new containers. */
const MOST_ORIGINS = 1024;

/** A line, or a part of one, as a container runtime stores it. */
interface Piece {
  readonly text: string;
  readonly time: string;
  readonly stream: string;
  readonly isLast: boolean;
}

function criPiece(line: string): Piece | undefined {
  const [prefix, time = '', stream = '', tag] = CRI.exec(line) ?? [];
  return prefix ? { text: line.slice(prefix.length), time, stream, isLast: tag === 'F' } : undefined;
}

function dockerPiece(line: string): Piece | undefined {
  const fields = /^\{\s*"(?:log|stream|time|attrs)"\s*:\s*["{]/.test(line) ? parseObject(line)?.fields : undefined;
  if (!fields || !Object.keys(fields).every((key) => DOCKER_KEYS.includes(key))) return undefined;
  const { log, stream, time } = fields;
  if (typeof log !== 'string' || typeof time !== 'string' || (stream !== 'stdout' && stream !== 'stderr'))
    return undefined;
  return { text: log.replace(/\r{0,2}\n$/, ''), time, stream, isLast: log.endsWith('\n') };
}

/** Takes off colour and what container tools put round a line, and gives each origin's lines to its own `Assembler`. */
export class EntryReader {
  private readonly assemblers = new Map<string | undefined, Assembler>();
  /** By stream, the line that is being joined; one that has grown too long has no text. */
  private readonly split = new Map<string, { readonly first: Line; text: string | undefined }>();

  /** `isTextLog` tells whether `rest`, which is `line` without what looks like a prefix, is a log in a text format. */
  constructor(
    private readonly emit: (entry: Entry) => void,
    private readonly notify: Notify,
    private readonly isTextLog?: (line: string, rest: string) => boolean,
  ) {}

  push(line: Line): void {
    const piece = line.text[0] === '{' ? dockerPiece(line.text) : criPiece(line.text);
    if (piece) this.join(piece, line);
    else this.assemble(this.withoutPrefix(line));
  }

  /** A live pipe has gone quiet. */
  pause(): void {
    for (const assembler of this.assemblers.values()) assembler.pause();
  }

  end(): void {
    for (const { first, text } of this.split.values())
      if (text !== undefined) this.assemble({ ...first, text: withoutColor(text), isUnended: true });
    this.endAssemblers();
  }

  private join({ text, time, stream, isLast }: Piece, line: Line): void {
    const joined = this.split.get(stream) ?? { first: { ...line, time, origin: stream }, text: '' };
    if (joined.text !== undefined) {
      joined.text = joined.text.length + text.length > LONGEST_LINE ? undefined : joined.text + text;
      if (joined.text === undefined) this.notify(joined.first.number, TOO_LONG);
    }
    if (isLast) this.split.delete(stream);
    else this.split.set(stream, joined);
    if (isLast && joined.text !== undefined)
      this.assemble({ ...joined.first, text: withoutColor(joined.text), isUnended: line.isUnended });
  }

  /** Until a prefix has stood before a log, it may be a line's own first word, and stays. */
  private withoutPrefix(given: Line): Line {
    const text = withoutColor(given.text);
    const line = text === given.text ? given : { ...given, text };
    const [prefix, service, pod, time] = (text[0] === '{' ? undefined : PREFIX.exec(text)) ?? [];
    if (!prefix) return line;
    const container = service ?? pod;
    const origin = `${container ?? ''}${time ? ' timed' : ''}`;
    const rest = text.slice(prefix.length);
    const isPrefix =
      this.assemblers.has(origin) || STARTS_LOG.test(rest) || isHeaderLike(rest) || this.isTextLog?.(text, rest);
    return isPrefix ? { ...line, text: rest, time, container, origin } : line;
  }

  private assemble(line: Line): void {
    if (!this.assemblers.has(line.origin)) {
      if (this.assemblers.size >= MOST_ORIGINS) this.endAssemblers();
      this.assemblers.set(line.origin, new Assembler(this.emit));
    }
    this.assemblers.get(line.origin)?.push(line);
  }

  private endAssemblers(): void {
    for (const assembler of this.assemblers.values()) assembler.end();
    this.assemblers.clear();
  }
}
