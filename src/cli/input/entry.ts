import type { BlissDiagnostic, BlissDone } from '../../formatters/bliss/parser.js';
import type { Draft } from '../../mapping/draft.js';
import type { ExactObject } from '../../mapping/json-value.js';
import type { Line } from './line.js';

/** One piece of input. `line` is where it starts; the text of a JSON object of several lines is all there. */
export type Entry = { readonly line: Line } & (
  | { readonly kind: 'json'; readonly object: ExactObject }
  | { readonly kind: 'bliss'; readonly log: BlissDiagnostic | BlissDone }
  | { readonly kind: 'syslog'; readonly draft: Draft }
  /** `isTorn`: the line is part of a JSON record in which the input stops. */
  | { readonly kind: 'text'; readonly isTorn: boolean }
);
