import { TRUNCATED } from '../../encoding/strings.js';
import { REQUEST } from '../../internal/globals.js';
import type { Attributes } from '../../library/logger.js';
import { ambient, type ContextFrame, type FrameTrace, type UnitOfWork } from '../../record/ambient.js';
import { deepSnapshot, merged, snapshot } from './snapshot.js';

/** What the ambient context knows of a request. Timers and pooled sockets keep it alive, so it holds no more. */
export interface RequestMark {
  /** The error that the request's own record has, or will have. */
  error: unknown;
  /** Puts an error on the request's record. It is set until that record has been written. */
  fail?: ((error: unknown) => void) | undefined;
}

/** A frame, with what that of a request adds. */
export type Frame = ContextFrame & {
  [REQUEST]?: RequestMark;
  /** For a request: how often `addRequestAttributes` has changed its attributes, and how many names it was given. */
  revision?: number;
  addedNames?: number;
};

/** The frames over a request's, or over none, are merged when there are more than this. */
const MOST_FRAMES = 16;
const MOST_ADDED_NAMES = 500;

export const newUnit = (): UnitOfWork => ({ held: undefined });

/** A frame on top of `parent`; enter it with `ambient.frames.run`. */
export function contextFrame(
  parent: ContextFrame | undefined,
  attributes: Attributes,
  trace: FrameTrace | undefined,
  unit: UnitOfWork | undefined,
): ContextFrame {
  return { parent, attributes, trace: trace ?? parent?.trace, unit, encodedBy: undefined, encoded: undefined };
}

/** Merges a long chain under a frame into one frame, so that a job that nests a context for each step does not grow. */
export function limitDepth(frame: ContextFrame): void {
  let depth = 0;
  let base: Frame | undefined = frame;
  for (; base !== undefined && base[REQUEST] === undefined; base = base.parent) depth++;
  if (depth <= MOST_FRAMES) return;
  const snapshots: Attributes[] = [];
  // An older release does not copy all attributes.
  for (let below = frame.parent; below && below !== base; below = below.parent)
    snapshots.push(snapshot(below.attributes));
  frame.parent = contextFrame(base, merged(snapshots.reverse()), frame.parent?.trace, unitOf(frame.parent));
}

/** The unit of work that a frame is part of, if any. */
export function unitOf(frame: ContextFrame | undefined): UnitOfWork | undefined {
  let known = frame;
  while (known !== undefined && known.unit === undefined) known = known.parent;
  return known?.unit;
}

/** The frame of the request that a frame is part of, if any. */
export function requestFrameOf(frame: ContextFrame | undefined): Frame | undefined {
  let found: Frame | undefined = frame;
  while (found !== undefined && found[REQUEST] === undefined) found = found.parent;
  return found;
}

/** The frame for a new request: on top of the server's own context, and never of another request's. */
export function requestFrame(id: string, trace: FrameTrace | undefined, mark: RequestMark): Frame {
  const current = ambient.frames.getStore();
  const other = requestFrameOf(current);
  const frame: Frame = contextFrame(other ? other.parent : current, { 'request.id': id }, trace, newUnit());
  frame[REQUEST] = mark;
  return frame;
}

/** Call when a request's record has been written. */
export function endRequest(frame: ContextFrame): void {
  const mark = (frame as Frame)[REQUEST];
  if (mark) mark.fail = undefined;
  const all = frame.unit?.held;
  if (all) for (const held of all) held.forget();
}

/** The mark of the request that is being handled, if any. */
export function currentRequest(): RequestMark | undefined {
  return requestFrameOf(ambient.frames.getStore())?.[REQUEST];
}

/**
 * Puts attributes, as they are now, on the later records of the request that is being handled, and on its own record.
 * Returns false, and does nothing, outside a request or once its record has been written.
 *
 * @example
 * addRequestAttributes({ 'user.id': user.id });
 */
export function addRequestAttributes(attributes: Attributes | object): boolean {
  const frame = requestFrameOf(ambient.frames.getStore());
  // A pooled connection can call back in the context of a request that is long over, on behalf of another.
  if (frame?.[REQUEST]?.fail === undefined) return false;
  // Changed in place, since a copy for each call would take time in proportion to the calls before it.
  const all = frame.attributes as Record<string, unknown>;
  for (const [key, value] of Object.entries(deepSnapshot(attributes))) {
    if (value === undefined) continue;
    const isNew = !Object.hasOwn(all, key);
    if (isNew) frame.addedNames = (frame.addedNames ?? 0) + 1;
    if (isNew && (frame.addedNames ?? 0) > MOST_ADDED_NAMES) all[TRUNCATED] = (Number(all[TRUNCATED]) || 0) + 1;
    else Object.defineProperty(all, key, { value, enumerable: true, configurable: true });
  }
  frame.revision = (frame.revision ?? 0) + 1;
  return true;
}
