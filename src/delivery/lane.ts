import { copyOf, type Entry } from './entry.js';

/** A record that was taken from a queue. Its bytes are its own. */
export interface Queued extends Entry {
  /** Its place among all that the queue has taken. */
  readonly order: number;
}

const CHUNK_BYTES = 64 * 1024;
/** A longer line is not packed, or it could leave much of a chunk unused. */
const LONGEST_PACKED = CHUNK_BYTES / 8;
/** Where each fact stands in the header before a line. */
const ORDER = 0;
const TIME = 8;
const CLOCK_TIME = 16;
const LENGTH = 24;
const TRACE_FLAGS = 28;
const HEADER_BYTES = 29;

/** Records from `start` to `end`. No byte is written twice, so a record that was taken can go on using its own. */
interface Chunk {
  readonly bytes: Buffer;
  readonly view: DataView;
  start: number;
  end: number;
}

/** The queued records of one severity. They are packed in chunks: an object for each would burden the garbage collector. */
export class Lane {
  /** Of the lines alone. */
  bytes = 0;
  /** Gap records, long records, and records that were unpacked or put back; the oldest last. */
  private readonly unpacked: Queued[] = [];
  private readonly chunks: Chunk[] = [];

  constructor(private readonly severityNumber: number) {}

  get oldest(): Queued | undefined {
    const { chunks, unpacked } = this;
    if (chunks.length > 1 && chunks[0]?.start === chunks[0]?.end) chunks.shift();
    const chunk = chunks[0];
    const order = chunk && chunk.start < chunk.end ? chunk.view.getFloat64(chunk.start + ORDER, true) : Infinity;
    if (order < (unpacked.at(-1)?.order ?? Infinity)) unpacked.push(this.unpack(chunk as Chunk, order));
    return unpacked.at(-1);
  }

  add(entry: Entry, order: number): void {
    const { length } = entry;
    this.bytes += length;
    if (entry.gap || length > LONGEST_PACKED) {
      this.unpacked.unshift({ ...copyOf(entry), order });
      return;
    }
    const chunk = this.chunkFor(HEADER_BYTES + length);
    const { view, end } = chunk;
    view.setFloat64(end + ORDER, order, true);
    view.setFloat64(end + TIME, entry.time, true);
    view.setFloat64(end + CLOCK_TIME, entry.clockTime, true);
    view.setUint32(end + LENGTH, length, true);
    view.setUint8(end + TRACE_FLAGS, entry.traceFlags);
    chunk.bytes.set(entry.bytes, end + HEADER_BYTES);
    chunk.end = end + HEADER_BYTES + length;
  }

  /** Takes back a record that is older than all that the lane holds. */
  putBack(queued: Queued): void {
    this.bytes += queued.length;
    this.unpacked.push(queued);
  }

  takeOldest(): Queued {
    this.bytes -= (this.oldest as Queued).length;
    return this.unpacked.pop() as Queued;
  }

  private unpack(chunk: Chunk, order: number): Queued {
    const { bytes, view, start } = chunk;
    const length = view.getUint32(start + LENGTH, true);
    chunk.start = start + HEADER_BYTES + length;
    return {
      severityNumber: this.severityNumber,
      time: view.getFloat64(start + TIME, true),
      clockTime: view.getFloat64(start + CLOCK_TIME, true),
      traceFlags: view.getUint8(start + TRACE_FLAGS),
      gap: undefined,
      bytes: bytes.subarray(start + HEADER_BYTES, chunk.start),
      length,
      order,
    };
  }

  private chunkFor(size: number): Chunk {
    const last = this.chunks.at(-1);
    if (last && last.end + size <= CHUNK_BYTES) return last;
    const bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    this.chunks.push({ bytes, view: new DataView(bytes.buffer), start: 0, end: 0 });
    return this.chunkFor(size);
  }
}
