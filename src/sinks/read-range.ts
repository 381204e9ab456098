import { closeSync, openSync, readSync } from 'node:fs';

/** Up to `length` bytes of a file, from `position` on, read into `bytes`. Throws the system's errors. */
export function readRange(
  path: string,
  position: number,
  length: number,
  bytes: Buffer = Buffer.alloc(length),
): Buffer {
  const fd = openSync(path, 'r');
  try {
    return bytes.subarray(0, readSync(fd, bytes, 0, length, position));
  } finally {
    closeSync(fd);
  }
}
