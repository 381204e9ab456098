import { writeSync } from 'node:fs';
import { NodeStream } from '../../internal/node-internals.js';
import { NonBlockingDescriptor } from '../../internal/non-blocking.js';
import type { Output, WhenFull } from './output.js';

/** Descriptor 1 or 2. With `'drop'` a write never blocks, whatever mode the descriptor is in. */
export class StandardOutput implements Output {
  private readonly nonBlocking: NonBlockingDescriptor | undefined;
  private readonly nodeStream: NodeStream;
  private midLine = false;

  constructor(
    private readonly fd: 1 | 2,
    whenFull: WhenFull,
  ) {
    this.nodeStream = new NodeStream(fd);
    this.nonBlocking = whenFull === 'drop' ? new NonBlockingDescriptor(fd) : undefined;
  }

  admit(): void {
    if (!this.midLine && !this.nodeStream.hasStoppedMidway()) return;
    this.write(Buffer.from('\n'), 0, 1);
    this.midLine = false;
    this.nodeStream.acknowledge();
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
