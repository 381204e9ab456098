import { AsyncLocalStorage } from 'node:async_hooks';
import { GUARDED_CALLS, sharedGlobal } from '../internal/globals.js';
import { realNow, setImmediate } from '../internal/timers.js';
import { ambient } from '../record/ambient.js';

/** A call of users' code. */
interface GuardedCall {
  readonly guard: LoopGuard;
  /** 1, or one more than that of the same guard's call that led to it. */
  readonly depth: number;
  /** The guard's generation when the call began. `forgetWhen` starts a new one. */
  readonly generation: number;
  /** In monotonic time. */
  readonly startedAt: number;
  /** What `run` was given beside the function, such as the record that a sink is writing. */
  readonly detail: unknown;
}

const NONE: readonly GuardedCall[] = [];
const calls = sharedGlobal(GUARDED_CALLS, () => new AsyncLocalStorage<readonly GuardedCall[] | undefined>());

/** A sink that drains its own queue can loop at a constant depth. This limit keeps it from blocking the event loop. */
const MOST_NESTED_IN_A_TURN = 100_000;

/** The calls that led to the running code, at most one of each guard, and the innermost last. */
export const currentCalls = (): readonly GuardedCall[] =>
  calls.getStore()?.filter((call) => call.guard.counts(call)) ?? NONE;

/**
 * Ends the loop in which we call users' code, that code logs, and so we call it again. All that a call starts, at once
 * or later, is that call's work. Calls that lead to one another are admitted up to a depth.
 */
export class LoopGuard {
  private isOver: (() => boolean) | undefined = undefined;
  private onStack = 0;
  private generation = 0;
  private nestedInTurn = 0;

  constructor(
    private readonly maxDepth: number,
    /** Set for the kinds of users' code whose own use of the console must not become records. */
    readonly callee?: 'sink' | 'onError' | 'console logger',
  ) {}

  /** How many of this guard's calls led to the running code. */
  get depth(): number {
    return Math.max(this.onStack, currentCalls().find((call) => call.guard === this)?.depth ?? 0);
  }

  /** Whether one more call may be made. */
  admits(): boolean {
    const { depth } = this;
    if (depth === 0) return true;
    if (this.nestedInTurn++ === 0) setImmediate(() => (this.nestedInTurn = 0));
    return depth < this.maxDepth && this.nestedInTurn <= MOST_NESTED_IN_A_TURN;
  }

  run<Result>(target: () => Result, detail?: unknown): Result {
    const depth = this.depth + 1;
    const call = { guard: this, depth, generation: this.generation, startedAt: realNow(), detail };
    const chain = [...currentCalls().filter(({ guard }) => guard !== this), call];
    const sinkCalls = this.callee === 'sink' ? 1 : 0;
    this.onStack++;
    ambient.sinkCalls += sinkCalls;
    try {
      return calls.run(chain, target);
    } finally {
      ambient.sinkCalls -= sinkCalls;
      this.onStack--;
    }
  }

  /** Once `isOver` returns true, work that earlier calls started no longer counts as theirs, but as the application's. */
  forgetWhen(isOver: () => boolean): void {
    this.isOver = isOver;
  }

  /** Whether what this call has started is still its work. */
  counts(call: GuardedCall): boolean {
    if (this.onStack === 0 && this.isOver?.()) {
      this.isOver = undefined;
      this.generation++;
    }
    return call.generation === this.generation;
  }
}

/** Runs a sink's own background work outside the context of the log call that happened to start it. */
export function inBackground(work: () => void): void {
  if (calls.getStore() !== undefined) calls.run(undefined, inBackground, work);
  else if (ambient.frames.getStore() === undefined) work();
  else ambient.frames.run(undefined, work);
}
