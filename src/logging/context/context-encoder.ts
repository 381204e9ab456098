import type { EncodedAttributes } from '../../encoding/encoded-attributes.js';
import type { Attributes } from '../../library/logger.js';
import type { ContextFrame } from '../../record/ambient.js';
import { type Frame, limitDepth } from './frames.js';

/** What was made of a frame, and from what. */
interface Encoding {
  readonly below: EncodedAttributes;
  readonly revision: number | undefined;
  readonly result: EncodedAttributes;
}

/** Encodes each context frame once for one pipeline, and again only if it or a frame under it has changed. */
export class ContextEncoder {
  /** For frames whose `encoded` field belongs to another pipeline. */
  private readonly encodings = new WeakMap<ContextFrame, Encoding>();

  constructor(private readonly encode: (below: EncodedAttributes, attributes: Attributes) => EncodedAttributes) {}

  /** The attributes of a frame and of all under it, on top of `base`. */
  attributesOf(frame: Frame, base: EncodedAttributes): EncodedAttributes {
    const { attributes, revision, encodedBy } = frame;
    const known = encodedBy === this ? (frame.encoded as Encoding) : encodedBy ? this.encodings.get(frame) : undefined;
    // The frames of an older release can nest deeper than the stack.
    if (known === undefined) limitDepth(frame);
    const below = frame.parent === undefined ? base : this.attributesOf(frame.parent, base);
    if (known?.below === below && known.revision === revision) return known.result;
    const result = this.encode(below, attributes);
    const encoding = { below, revision, result };
    frame.encodedBy ??= this;
    if (frame.encodedBy === this) frame.encoded = encoding;
    else this.encodings.set(frame, encoding);
    return result;
  }
}
