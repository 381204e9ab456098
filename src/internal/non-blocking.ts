import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import { attempt } from '../library/call.js';
import { handleOf } from './node-internals.js';

/** On Linux, a pipe or a terminal can be opened again, with a non-blocking flag that nobody else can change. */
function reopenNonBlocking(fd: number): number | undefined {
  const stats = fstatSync(fd);
  if (!stats.isFIFO() && !stats.isCharacterDevice()) return undefined;
  return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
}

/** Descriptor 1 or 2, written so that a full pipe gives `EAGAIN`, whatever mode the descriptor is in. */
export class NonBlockingDescriptor {
  private opened: { readonly fd: number; readonly handle?: ReturnType<typeof handleOf> } | undefined;

  constructor(private readonly fd: 1 | 2) {}

  write(bytes: Buffer, start: number, end: number): number {
    if (!this.opened) {
      const fd = attempt(() => reopenNonBlocking(this.fd));
      this.opened = fd === undefined ? { fd: this.fd, handle: handleOf(this.fd) } : { fd };
    }
    // Each time: the flag is shared, and starting a child process that inherits the descriptor clears it.
    this.opened.handle?.setBlocking?.(false);
    return writeSync(this.opened.fd, bytes, start, end - start);
  }

  /** A later write opens it again. */
  close(): void {
    if (this.opened && this.opened.fd !== this.fd) closeSync(this.opened.fd);
    this.opened = undefined;
  }
}
