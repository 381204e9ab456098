// A logger hands its redactor to the bridge, the metrics and the middleware, which may be those of another installed
// copy. So the methods that a release calls have to stay, and a release's redactor has to work without those added since.
import { REDACTED, type Redactor } from './redactor.js';

/** The methods that an earlier release calls, and that `Redactor` no longer has. It compares answers with `true`. */
export const earlierMethodsOf = (redactor: Redactor) => ({
  inspect: (text: string): string => redactor.text(text),
  namesNextItem: (items: readonly unknown[], at: number): boolean => redactor.markerAfter(items, at) !== undefined,
  namesValue: (name: string): boolean => redactor.reasonFromName(name) !== undefined,
  bindsSecret: (text: string): boolean => redactor.reasonFromStatement(text) !== undefined,
});

/** Adds what an earlier release's redactor lacks, and changes none of its methods. It has one marker, and no reasons. */
export function withCurrentMethods(redactor: Redactor): Redactor {
  if (Object.hasOwn(redactor, 'markerAfter')) return redactor;
  const earlier = redactor as Redactor & ReturnType<typeof earlierMethodsOf>;
  return Object.assign(redactor, {
    marker: () => REDACTED,
    markerUnder: () => REDACTED,
    secretUnder: earlier.secretUnder ?? (() => undefined),
    // It has no `triggers`, so every string must go through `text`.
    holdsListed: () => true,
    markerAfter: (items, index) => (earlier.namesNextItem(items, index) ? REDACTED : undefined),
    reasonFromName: (name) => (earlier.namesValue(name) ? 'keys' : undefined),
    reasonFromStatement: (text) => (earlier.bindsSecret(text) ? 'keys' : undefined),
  } satisfies Partial<Redactor>);
}
