import type { Fields } from '../../contract/fields.js';
import { CARET, exceptionAttributes } from '../../mapping/exceptions.js';
import { LONGEST_LINE } from '../input/line.js';

/** After these, the lines so far may yet turn out to be no part of a trace. */
const TENTATIVE = ['heading', 'anyName', 'location', 'sourceLine', 'afterRaised', 'goFunction'] as const;
type Certain = 'caret' | 'frames' | 'python' | 'raised' | 'chained' | 'goFile' | 'end';
type State = 'start' | Certain | (typeof TENTATIVE)[number];
type Transition = readonly [line: RegExp, state: State | undefined];

const TRACEBACK = /^(?: {2}\+ Exception Group )?Traceback \(most recent call last\):$|^ {2}File ".*", line \d+/;
const FRAME = /^\s+at \S/;
const EXCEPTION = String.raw`[\w$.]{0,200}(?:Error|Exception|Throwable)\w{0,40}(?: \[\w+\])?(?::|$)`;
const HEADING = new RegExp(
  String.raw`^(?:Exception in thread "|(?:Uncaught )?${EXCEPTION}|(?:[a-z]\w*\.){2,20}[A-Z][\w$]*(?::|$))`,
);
const HEADING_IN_BODY = new RegExp(String.raw`(?<![\w$.])${EXCEPTION}.*|Traceback \(most recent call last\):$`);
/** An error may have any name, as `error` in node-postgres. Such a line counts only if a frame follows at once. */
const ANY_NAME = /^[A-Za-z_][\w$.]*(?: \[\w+\])?: /;
/** Node's report of an uncaught error starts with the place, its source line and a caret, and ends with the version. */
const LOCATION = /^(?:\/|file:|node:|[A-Z]:\\|\[\w+\]).*:\d+$/;
const NODE_VERSION = /^Node\.js v\d[\d.]*$/;
/** The further lines of a Python error's message: indented, or PostgreSQL's and SQLAlchemy's. */
const MORE_MESSAGE = /^(?:\s|(?:DETAIL|HINT|CONTEXT|LINE \d+): |\[(?:SQL|parameters): |\(Background on this error)/;
const GO_FUNCTION = /^[\w/-]+\.[\w./()*[\]-]+$/;
const CHAIN = /^(?:During\s+handling\s+of|The\s+above\s+exception)\s/;
/** How many lines an error's message may have before the trace goes on. */
const LONGEST_MESSAGE = 30;

const ANOTHER_TRACE: readonly Transition[] = [
  [TRACEBACK, undefined],
  [HEADING, undefined],
  [LOCATION, undefined],
];

/** In each state, the lines that may come next and the state that each leads to. */
const NEXT: Readonly<Record<State, readonly Transition[]>> = {
  start: [
    [TRACEBACK, 'python'],
    [FRAME, 'frames'],
    [HEADING, 'heading'],
    [LOCATION, 'location'],
    [GO_FUNCTION, 'goFunction'],
    [ANY_NAME, 'anyName'],
  ],
  location: [...ANOTHER_TRACE, [/^/, 'sourceLine']],
  sourceLine: [[CARET, 'caret']],
  caret: [[/^/, 'heading']],
  anyName: [[FRAME, 'frames']],
  heading: [[FRAME, 'frames'], ...ANOTHER_TRACE, [/^/, 'heading']],
  // Node closes the error's own properties with a brace at the margin.
  frames: [
    [/^Caused by: /, 'heading'],
    [/^\s|^[}\]]$|^Emitted 'error' event /, 'frames'],
    [NODE_VERSION, 'end'],
  ],
  end: [],
  // loguru marks the frame that caught the error.
  python: [
    [/^\s|^> File "/, 'python'],
    [/^[A-Za-z_][\w.<>]*(?::|$)/, 'raised'],
  ],
  raised: [[CHAIN, 'chained'], ...ANOTHER_TRACE, [MORE_MESSAGE, 'raised'], [/^/, 'afterRaised']],
  afterRaised: [[CHAIN, 'chained'], ...ANOTHER_TRACE, [/^/, 'afterRaised']],
  chained: [[TRACEBACK, 'python']],
  goFunction: [[/^\t\S+\.(?:go|s):\d+/, 'goFile']],
  goFile: [[GO_FUNCTION, 'goFunction']],
};

/** Collects the lines of one Python, Java, Node or zap stack trace. */
export class StackTrace {
  private readonly lines: string[] = [];
  private state: State = 'start';
  private length = 0;
  /** How many of the lines are the trace's. A line that only names an error may turn out to have no frames. */
  size = 0;

  /** Takes the next line, or gives false if it is no part of the trace. */
  add(line: string): boolean {
    const isCause = this.size > 0 && this.state === 'heading' && /^Caused by: |^\s+\.\.\. \d+ /.test(line);
    const next = isCause ? 'frames' : NEXT[this.state].find(([pattern]) => pattern.test(line))?.[1];
    if (!next || this.lines.length - this.size >= LONGEST_MESSAGE || this.length > LONGEST_LINE) return false;
    // Python sets this sentence off with blank lines, which the reader has dropped.
    this.lines.push(next === 'chained' ? `\n${line}\n` : line);
    this.length += line.length + 1;
    const isAnnounced = next === 'heading' && (this.state === 'frames' || this.state === 'caret');
    if (isAnnounced || !TENTATIVE.some((state) => state === next)) this.size = this.lines.length;
    this.state = next;
    return true;
  }

  /** The trace as text. */
  get text(): string {
    return this.lines.slice(0, this.size).join('\n');
  }

  /** The `exception.*` attributes. A trace that starts with a frame has its first line in the record's `body`. */
  attributes(body: string): Fields {
    const { text } = this;
    const heading = /^\s+(?:at|File) /.test(text) ? HEADING_IN_BODY.exec(body)?.[0] : undefined;
    return exceptionAttributes({ stack: heading ? `${heading}\n${text}` : text });
  }
}
