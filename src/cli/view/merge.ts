import type { Input } from '../input/inputs.js';
import { type Item, sortable } from '../records/item.js';
import type { Reading } from '../records/reading.js';

/** How long the other inputs wait for a pipe that has nothing to read, before they go on without it. */
const PIPE_WAIT_MS = 2000;
/** The wait counts from a pipe's last batch, so that those of several pipes overlap. This much is always left. */
const LEAST_WAIT_MS = 400;

/** One input, of which one batch at a time is held. */
class Cursor {
  /** The sort key of the next item, if one is held. */
  key: string | undefined;
  isDone = false;
  /** Whether the others must wait, as its next item is on its way and may be the earliest. */
  isAwaited = false;
  failure: Error | undefined;
  /** What is left of the batch, last item first. */
  private items: Item[] = [];
  private lastRead = performance.now();

  /** `changed` is called when a read ends, or the wait for it does. */
  constructor(
    private readonly batches: AsyncIterator<Item[]>,
    private readonly isPipe: boolean,
    private readonly changed: () => void,
  ) {
    void this.read();
  }

  take(): Item {
    const item = this.items.pop() as Item;
    this.look();
    if (this.key === undefined) void this.read();
    return item;
  }

  private look(): void {
    const next = this.items.at(-1);
    this.key = next && sortable(next.position);
  }

  private async read(): Promise<void> {
    this.isAwaited = true;
    const stopWaiting = (): void => {
      this.isAwaited = false;
      this.changed();
    };
    const wait = Math.max(this.lastRead + PIPE_WAIT_MS - performance.now(), LEAST_WAIT_MS);
    const timer = this.isPipe ? setTimeout(stopWaiting, wait) : undefined;
    try {
      const { done = false, value = [] } = await this.batches.next();
      [this.isDone, this.items] = [done, value.reverse()];
      this.lastRead = performance.now();
      this.look();
    } catch (error) {
      this.failure = error as Error;
    }
    clearTimeout(timer);
    stopWaiting();
  }
}

function earliest(cursors: readonly Cursor[]): Cursor | undefined {
  let first: Cursor | undefined;
  for (const cursor of cursors) {
    if (cursor.failure) throw cursor.failure;
    if (cursor.isAwaited) return undefined;
    if (cursor.key !== undefined && (first?.key === undefined || cursor.key < first.key)) first = cursor;
  }
  return first;
}

/** Interleaves inputs by time. Each keeps its own order, and of equal times the earlier input's comes first. */
export async function* merged(inputs: readonly Input[], reading: Reading): AsyncGenerator<Item[]> {
  let wake = (): void => {};
  const cursors = inputs.map(
    (input) => new Cursor(reading.batches([input], true), input.size === undefined, () => wake()),
  );
  while (!cursors.every(({ isDone }) => isDone)) {
    const batch: Item[] = [];
    for (let cursor = earliest(cursors); cursor; cursor = earliest(cursors)) batch.push(cursor.take());
    if (batch.length > 0) yield batch;
    else
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
  }
}
