import { ERROR } from '../../library/severity.js';
import { type Draft, withAttributes } from '../../mapping/draft.js';
import { StackTrace } from '../text/stack-trace.js';
import type { UndatedItem } from './item.js';

type Origin = string | undefined;

/** A record and the lines after it that may be its stack trace, or such lines alone. */
interface Block {
  readonly origin: Origin;
  record: UndatedItem | undefined;
  trace: StackTrace | undefined;
  readonly lines: UndatedItem[];
  /** When other blocks began to wait behind it. */
  blocksSince: number | undefined;
}

/** How many blocks of other containers may wait behind an open one, so that all stay in order. */
const MOST_WAITING = 256;

const SENDER_KEYS = ['host.name', 'service.name', 'process.pid'];

const canTakeTrace = ({ draft, entry }: UndatedItem): boolean =>
  entry.kind !== 'bliss' && draft.attributes['exception.stacktrace'] === undefined;

/** Whether a line that syslog or the journal took is from the process of a block, and no more severe than its record. */
function belongsTo({ record, lines }: Block, { draft }: UndatedItem): boolean {
  const above = lines.at(-1) ?? record;
  if (!above || above.text !== undefined) return false;
  if (above === record && draft.severityNumber > record.draft.severityNumber) return false;
  return SENDER_KEYS.every((key) => above.draft.resource[key] === draft.resource[key]);
}

/** Adds a line to a block, unless it is no part of the block's trace. */
function extend(block: Block, item: UndatedItem): boolean {
  block.trace ??= new StackTrace();
  const isTaken = block.trace.add(item.draft.body);
  if (isTaken) block.lines.push(item);
  return isTaken;
}

/** The record that a block's trace has joined, or else an ERROR record of the trace alone. */
function withStackTrace(record: UndatedItem | undefined, first: UndatedItem, trace: StackTrace): UndatedItem {
  const exception = trace.attributes(record?.draft.body ?? '');
  const text = first.text === undefined ? undefined : trace.text;
  if (record) {
    const draft = { ...record.draft, attributes: withAttributes(record.draft.attributes, exception) };
    return { ...record, draft, strayTrace: record.entry.kind === 'json' ? text : undefined };
  }
  const body = [exception['exception.type'], exception['exception.message']].filter(Boolean).join(': ');
  const draft = {
    ...first.draft,
    severityNumber: Math.max(first.draft.severityNumber, ERROR),
    levelDoubt: undefined,
    body: body || first.draft.body,
    attributes: withAttributes(text === undefined ? first.draft.attributes : {}, exception),
  };
  return { ...first, draft, text };
}

/** Joins each stack trace to the record above it from the same origin, and passes all items on in their order. */
export class TraceJoiner {
  private readonly waiting: Block[] = [];
  /** Each origin's block that can still grow. */
  private readonly open = new Map<Origin, Block>();

  /** The items go to `output`. A quiet origin holds up the others for at most `longestWaitMs`. */
  constructor(
    private readonly output: UndatedItem[],
    private readonly longestWaitMs: number,
  ) {}

  /** The records that wait for their traces, or behind one that does. */
  get held(): UndatedItem[] {
    return this.waiting.flatMap(({ record }) => record ?? []);
  }

  /** Takes a record, or its first line. A line of output that syslog or the journal took may be part of a trace. */
  addRecord(item: UndatedItem): void {
    const { origin } = item.entry.line;
    const block = item.draft.isOutputLine ? this.open.get(origin) : undefined;
    if (block && belongsTo(block, item)) {
      if (extend(block, item)) return;
      const retry = this.restartAtLastLine(block);
      if (retry && belongsTo(retry, item) && extend(retry, item)) return;
    }
    const next = this.begin(origin);
    if (item.draft.isOutputLine && extend(next, item)) return;
    next.record = item;
    if (!canTakeTrace(item)) this.open.delete(origin);
  }

  /** Takes a line that is no log. */
  addText(item: UndatedItem): void {
    const { origin } = item.entry.line;
    const block = this.open.get(origin);
    if (block && extend(block, item)) return;
    const next = this.begin(origin);
    if (extend(next, item)) return;
    next.lines.push(item);
    this.open.delete(origin);
  }

  /** If the origin's last item is only the first line of a record, puts what `complete` makes of it in its place. */
  completeRecord(origin: Origin, complete: (firstLine: string) => Draft | undefined): boolean {
    const block = this.open.get(origin);
    if (block?.record?.text === undefined) return false;
    const draft = complete(block.record.text);
    if (draft) block.record = { ...block.record, draft, text: undefined };
    else this.open.delete(origin);
    return draft !== undefined;
  }

  /** Passes on the blocks that can grow no more. */
  release(): void {
    const { waiting } = this;
    for (let block = waiting[0]; block && this.isFinished(block); block = waiting[0]) {
      waiting.shift();
      const { record, trace, lines } = block;
      const first = trace?.size ? withStackTrace(record, lines[0] as UndatedItem, trace) : record;
      if (first) this.output.push(first);
      for (let index = trace?.size ?? 0; index < lines.length; index++) this.output.push(lines[index] as UndatedItem);
    }
  }

  /** Passes on all that is held. */
  flush(): void {
    this.open.clear();
    this.release();
  }

  /** A record such as `ERROR: no space` looks like a trace's heading. If it was none, it can still take a trace. */
  private restartAtLastLine({ lines, trace, origin }: Block): Block | undefined {
    if (lines.length <= (trace?.size ?? 0)) return undefined;
    const next = this.begin(origin);
    next.record = lines.pop();
    return next;
  }

  /** An open block is closed once it has held up too many others, or for too long. */
  private isFinished(block: Block): boolean {
    if (this.open.get(block.origin) !== block) return true;
    if (this.waiting.length === 1) return false;
    block.blocksSince ??= performance.now();
    const isOverdue = this.waiting.length > MOST_WAITING || performance.now() - block.blocksSince > this.longestWaitMs;
    return isOverdue && this.open.delete(block.origin);
  }

  private begin(origin: Origin): Block {
    const block = { origin, record: undefined, trace: undefined, lines: [], blocksSince: undefined };
    this.open.set(origin, block);
    this.waiting.push(block);
    return block;
  }
}
