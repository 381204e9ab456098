// The ambient context. Released copies share these objects: fields may be added, and none may change its meaning.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CONTEXT, sharedGlobal } from '../internal/globals.js';
import type { Attributes } from '../library/logger.js';
import type { TraceIds } from './record.js';

/** A request, or a context that is outermost or starts clean. */
export interface UnitOfWork {
  /** The DEBUG records that each pipeline with `debugOnError` holds for it. */
  held: { readonly owner: object; forget(): void; finish(): void }[] | undefined;
}

/** The ids that a frame gives its records. */
export interface FrameTrace extends TraceIds {
  /** The id of the span that was active when `withTrace` was called. These ids win over that span alone. */
  readonly outerSpanId?: string | undefined;
}

/** One `withContext` call. Its attributes are raw: each pipeline redacts them by its own rules. */
export interface ContextFrame {
  parent: ContextFrame | undefined;
  readonly attributes: Attributes;
  /** The ids for records made while no span is active, such as those of a `traceparent` header. */
  readonly trace: FrameTrace | undefined;
  /** Missing from the frames of older releases. */
  readonly unit?: UnitOfWork | undefined;
  /** The first pipeline that encoded this frame, and what it made: this saves encoding it for every record. */
  encodedBy: unknown;
  encoded: unknown;
}

/** The time and ids that a record brings along from another logging system. */
export interface Origin {
  /** Epoch milliseconds. */
  readonly time: number | undefined;
  readonly trace: TraceIds | undefined;
}

interface Ambient {
  readonly frames: AsyncLocalStorage<ContextFrame | undefined>;
  origin: Origin | undefined;
  /** Set while an adapter logs: errors then have their stacks at any level. */
  keepsStacks?: boolean | undefined;
  /** How many calls of an application's own sink are on the stack. */
  sinkCalls: number;
  /** How many requests have yet to write their record. */
  openRequests: number;
  /** Whether any pipeline has `debugOnError`, and so needs to hear when a unit of work has finished. */
  holdsRecords?: boolean;
}

/** One for all entries, builds and installed copies. */
export const ambient: Ambient = sharedGlobal(CONTEXT, () => ({
  frames: new AsyncLocalStorage(),
  origin: undefined,
  keepsStacks: false,
  sinkCalls: 0,
  openRequests: 0,
}));
