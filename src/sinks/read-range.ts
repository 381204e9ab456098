import { closeSync, openSync, readSync } from 'node:fs';

/** Reads a file into `bytes`, from `position` on, and gives the part that was filled. Throws the system's errors. */
export function readRange(path: string, position: number, bytes: Buffer): Buffer {
  const fd = openSync(path, 'r');
  try {
    return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, position));
  } finally {
    closeSync(fd);
  }
}
