// What the two directions know of each other, so that a record is passed on once.

import { BRIDGE_STATE, sharedGlobal } from '../internal/globals.js';
import type { OtelLoggerProvider, OtelProcessor, OtelRecord } from './sdk-types.js';

interface BridgeState {
  /** The SDK's record that a bridge is writing right now, and whether a sink has put ours in its place. */
  inbound: { readonly bridge: OtelProcessor; readonly record: OtelRecord; isReplaced: boolean } | undefined;
  /** Collects the bridges that a provider's `forceFlush` reaches. */
  answers: Set<OtelProcessor> | undefined;
}

/** Shared, so that a sink from one build knows a bridge from the other. */
export const bridgeState = sharedGlobal<BridgeState>(BRIDGE_STATE, () => ({ inbound: undefined, answers: undefined }));

/**
 * Whether a bridge is among a provider's processors. A provider does not list them, but its `forceFlush` calls each
 * before it returns. One with no such method is the logs API's proxy for the global provider, where bridges live.
 */
export function isBridgeOf(provider: OtelLoggerProvider, bridge: OtelProcessor): boolean {
  if (provider.forceFlush === undefined) return true;
  const answers = new Set<OtelProcessor>();
  bridgeState.answers = answers;
  try {
    // The provider reports its own faults; this flush is only to find its bridges.
    Promise.resolve(provider.forceFlush()).catch(() => {});
  } finally {
    bridgeState.answers = undefined;
  }
  return answers.has(bridge);
}

/** A processor may change a record while it is being emitted, and those after it see the change. */
export function overwrite(original: OtelRecord, fields: object, attributes: object): void {
  for (const key of Object.keys(original.attributes)) Reflect.deleteProperty(original.attributes, key);
  Object.assign(original.attributes, attributes);
  Object.assign(original, fields);
}
