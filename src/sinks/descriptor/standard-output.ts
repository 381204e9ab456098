import { writeSync } from 'node:fs';
import { NodeStream } from '../../internal/node-internals.js';
import { NonBlockingDescriptor } from '../../internal/non-blocking.js';
import type { Output } from './line-buffer.js';

/** Descriptor 1 or 2. Unless it `mayBlock`, a write never blocks, whatever mode the descriptor is in. */
export class StandardOutput implements Output {
  private readonly nonBlocking: NonBlockingDescriptor | undefined;
  private readonly nodeStream: NodeStream;
  private midLine = false;
  /** Where Node's stream had stopped when its line was last ended. */
  private endedAt: number | undefined;

  constructor(
    private readonly fd: 1 | 2,
    mayBlock: boolean,
  ) {
    this.nodeStream = new NodeStream(fd);
    this.nonBlocking = mayBlock ? undefined : new NonBlockingDescriptor(fd);
  }

  admit(): void {
    const stop = this.nodeStream.stoppedAt();
    if (!this.midLine && (stop === undefined || stop === this.endedAt)) return;
    this.write(Buffer.from('\n'), 0, 1);
    this.midLine = false;
    this.endedAt = stop;
  }

  write(bytes: Buffer, start: number, end: number): number {
    return this.nonBlocking?.write(bytes, start, end) ?? writeSync(this.fd, bytes, start, end - start);
  }

  interrupt(midLine: boolean): void {
    this.midLine ||= midLine;
  }

  close(): void {
    this.nonBlocking?.close();
  }
}
