import type { Lost } from '../../delivery/loss-tracker.js';

/** A full batch, by count or by size. Encoded, it stays well under the 4 MiB that a gRPC server takes by default. */
export const BATCH_RECORDS = 512;
export const BATCH_BYTES = 512 * 1024;

/** How long `flush`, `close` and the end of the process wait for a receiver that makes no progress. */
export const DRAIN_TIMEOUT_MS = 3000;

/** A record to export. */
export interface Line extends Lost {
  /** Exactly its JSON line with the line feed, in valid UTF-8. They are good until the next batch is taken. */
  readonly bytes: Buffer;
  readonly traceFlags: number;
}
