// A logger hands its redactor to the bridge, the metrics and the middleware, which may be those of another installed
// copy. So the methods that a release calls have to stay, and a release's redactor has to work without those added since.
import { REDACTED, type Redactor } from './redactor.js';

/** The methods that the bridge of an earlier release calls, and that `Redactor` no longer has. */
interface EarlierMethods {
  inspect(text: string): string;
  namesNextItem(items: readonly unknown[], index: number): boolean;
}

export function withEarlierMethods(redactor: Redactor): Redactor {
  return Object.assign(redactor, {
    inspect: (text) => redactor.text(text),
    namesNextItem: (items, index) => redactor.markerAfter(items, index) !== undefined,
  } satisfies EarlierMethods);
}

/** Gives the redactor the methods that it lacks if an earlier release made it. That has one marker, and no reasons. */
export function withCurrentMethods(redactor: Redactor): Redactor {
  if (Object.hasOwn(redactor, 'markerAfter')) return redactor;
  const earlier = { ...redactor } as Redactor & EarlierMethods;
  return Object.assign(redactor, {
    marker: () => REDACTED,
    markerUnder: () => REDACTED,
    secretUnder: earlier.secretUnder ?? (() => undefined),
    // It has no `triggers`, so every string must go through `text`.
    holdsListed: () => true,
    markerAfter: (items, index) => (earlier.namesNextItem(items, index) ? REDACTED : undefined),
    namesValue: (name) => (earlier.namesValue(name) ? 'keys' : undefined),
    bindsSecret: (text) => (earlier.bindsSecret(text) ? 'keys' : undefined),
  } satisfies Partial<Redactor>);
}
