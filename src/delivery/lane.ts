import { copyOf, type Entry } from './entry.js';

/** A record that was taken from a queue. Its bytes are its own, and are exactly its line. */
export interface Queued extends Entry {
  /** Its place among all that the queue has taken. */
  readonly order: number;
}

const CHUNK_BYTES = 64 * 1024;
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
  /** Gap records, and records that were put back; the oldest last. */
  private readonly unpacked: Queued[] = [];
  private readonly chunks: Chunk[] = [];

  constructor(private readonly severityNumber: number) {}

  /** Infinity if the lane is empty. */
  get oldestOrder(): number {
    if (this.bytes === 0) return Infinity;
    return this.unpacked.at(-1)?.order ?? this.oldestChunk().view.getFloat64(this.oldestChunk().start + ORDER, true);
  }

  add(entry: Entry, order: number): void {
    const { length } = entry;
    this.bytes += length;
    if (entry.gap) {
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
    entry.bytes.copy(chunk.bytes, end + HEADER_BYTES, 0, length);
    chunk.end = end + HEADER_BYTES + length;
  }

  /** Takes back a record that is older than all that the lane holds. */
  putBack(queued: Queued): void {
    this.bytes += queued.length;
    this.unpacked.push(queued);
  }

  takeOldest(): Queued {
    const queued = this.unpacked.pop() ?? this.unpack();
    this.bytes -= queued.length;
    return queued;
  }

  private unpack(): Queued {
    const chunk = this.oldestChunk();
    const { bytes, view, start } = chunk;
    const length = view.getUint32(start + LENGTH, true);
    chunk.start = start + HEADER_BYTES + length;
    // The last chunk stays for the next record, unless it is full, as that of one huge record is.
    if (chunk.start === chunk.end && (this.chunks.length > 1 || chunk.end === bytes.length)) this.chunks.shift();
    return {
      severityNumber: this.severityNumber,
      time: view.getFloat64(start + TIME, true),
      clockTime: view.getFloat64(start + CLOCK_TIME, true),
      traceFlags: view.getUint8(start + TRACE_FLAGS),
      gap: undefined,
      bytes: bytes.subarray(start + HEADER_BYTES, chunk.start),
      length,
      order: view.getFloat64(start + ORDER, true),
    };
  }

  private oldestChunk(): Chunk {
    return this.chunks[0] as Chunk;
  }

  private chunkFor(size: number): Chunk {
    const last = this.chunks.at(-1);
    if (last && last.end + size <= last.bytes.length) return last;
    if (last && last.start === last.end) this.chunks.pop();
    const bytes = Buffer.allocUnsafeSlow(size > CHUNK_BYTES / 4 ? size : CHUNK_BYTES);
    this.chunks.push({ bytes, view: new DataView(bytes.buffer), start: 0, end: 0 });
    return this.chunkFor(size);
  }
}
