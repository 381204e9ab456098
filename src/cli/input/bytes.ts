import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UsageError } from '../usage-error.js';

type Chunks = AsyncIterable<Buffer>;

/** Four bytes show the encoding. Up to 4,096, if they have arrived, are searched for signs of a binary file. */
const LEAST_HEAD = 4;
const MOST_HEAD = 4096;
const GZIP = /^\x1f\x8b/;

/** Without a byte-order mark, UTF-16 still shows by the zero beside each ASCII character. */
const ENCODINGS: readonly (readonly [start: RegExp, encoding: string])[] = [
  [/^\xef\xbb\xbf/, 'utf-8'],
  [/^\xff\xfe|^[^\0]\0[^\0]\0/, 'utf-16le'],
  [/^\xfe\xff|^\0[^\0]\0[^\0]/, 'utf-16be'],
];

const NO_LOG = 'give it a log, which is text';

const FOREIGN: readonly (readonly [start: RegExp, kind: string, fix: string])[] = [
  [/^\x28\xb5\x2f\xfd/, 'compressed with zstd', 'pipe it through zstdcat'],
  [/^\xfd7zX/, 'compressed with xz', 'pipe it through xzcat'],
  [/^BZh[1-9]/, 'compressed with bzip2', 'pipe it through bzcat'],
  [/^\x04\x22\x4d\x18/, 'compressed with lz4', 'pipe it through lz4cat'],
  [/^\x1f[\x8b\x9d]/, 'compressed twice, or with compress', 'pipe it through zcat'],
  [/^PK\x03\x04|^PK\x05\x06/, 'a zip archive', 'pipe it through unzip -p'],
  [/^7z\xbc\xaf/, 'a 7z archive', 'pipe it through 7z x -so'],
  [/^.{257}ustar[\0 ]/s, 'a tar archive', 'pipe it through tar -xOf'],
  [/^\xff\xfe\0\0|^\0\0\xfe\xff/, 'UTF-32', 'pipe it through iconv -f UTF-32 -t UTF-8'],
  [/^LPKSHHRH/, "a binary file of systemd's journal", 'read it with journalctl -o json --file'],
  [/^GRIB.{3}[\x01\x02]|^BUFR.{3}[\x02-\x04]/s, 'binary GRIB or BUFR data', NO_LOG],
  [/^CDF[\x01\x02\x05]|^\x89HDF/, 'binary netCDF or HDF5 data', NO_LOG],
  [/^\x7fELF|^\x89PNG|^\xff\xd8\xff|^%PDF-|^SQLite format 3\0/, 'a binary file', NO_LOG],
];

/** The controls that text does not have. A run of zeros counts once, as a crash or `copytruncate` leaves one in a log. */
const CONTROLS = /\0+|[\x01-\x06\x0e-\x1a\x1c-\x1f]/g;

/** A tenth of random bytes are such controls. Text that has many, as separators, is still UTF-8 without zeros. */
function isBinary(head: string, encoding: string): boolean {
  const bytes = Buffer.from(head.replace(/^\0{4,}/, ''), 'latin1');
  const text = new TextDecoder(encoding).decode(bytes, { stream: true });
  const controls = text.match(CONTROLS)?.length ?? 0;
  const isOdd = bytes.includes(0) || text.includes('\ufffd');
  return isOdd && controls >= 4 && controls > text.replace(/\0+/g, '\0').length / 25;
}

/** The first bytes, as Latin-1, and all the chunks still. A short first line on a live pipe is not held up. */
async function peek(chunks: Chunks): Promise<[head: string, chunks: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < LEAST_HEAD && start.at(-1) !== 0x0a) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): Chunks {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start.toString('latin1', 0, MOST_HEAD), all()];
}

/** Iteration stops as soon as a stream fails, so what it had already unpacked is taken out by hand. */
async function* gunzipped(chunks: Chunks): Chunks {
  const gunzip = pipeline(Readable.from(chunks), createGunzip({ chunkSize: 64 * 1024 }), () => {});
  try {
    yield* gunzip;
  } catch (error) {
    for (let rest = gunzip.read(); rest !== null; rest = gunzip.read()) yield rest;
    throw new Error(`the gzip data is damaged or cut short (${(error as Error).message})`);
  }
}

/** Input as UTF-8, unpacked. What its first bytes mark wins over the encoding that was asked for. */
export async function* utf8Chunks(source: Chunks, asked = 'utf-8'): Chunks {
  let [head, chunks] = await peek(source);
  if (GZIP.test(head)) [head, chunks] = await peek(gunzipped(chunks));
  const foreign = FOREIGN.find(([start]) => start.test(head));
  if (foreign) throw new UsageError(`it is ${foreign[1]}; ${foreign[2]}`);

  const decoder = new TextDecoder(ENCODINGS.find(([start]) => start.test(head))?.[1] ?? asked);
  if (isBinary(head, decoder.encoding)) throw new UsageError(`it is a binary file; ${NO_LOG}`);
  if (decoder.encoding === 'utf-8') return yield* chunks;
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}
