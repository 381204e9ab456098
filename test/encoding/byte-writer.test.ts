import { expect, test } from 'vitest';
import { ByteWriter, fragmentOf } from '../../src/encoding/byte-writer.js';

const TEXT = 'abcdefghijklmnopqrstuvwxyzé€😀'.repeat(3);
const heads = [...TEXT].map((_, count, all) => all.slice(0, count).join(''));

test('a fragment of any length is copied exactly, also where the buffer has to grow for it', () => {
  const size = new ByteWriter().bytes.length;
  for (const head of heads) {
    const fragment = fragmentOf(head);
    for (let free = 0; free < 48; free++) {
      const out = new ByteWriter();
      for (let count = size - fragment.length - free; count > 0; count--) out.byte(0x2e);
      const start = out.length;
      out.fragment(fragment);
      expect(out.written().toString('utf8', start - 1)).toBe(`.${head}`);
    }
  }
});

test('a fragment keeps nothing of what its writer held before', () => {
  for (const head of heads) {
    const earlier = ByteWriter.take();
    earlier.text('#'.repeat(200));
    earlier.release();
    expect(
      Buffer.from(new Float64Array(fragmentOf(head).words).buffer)
        .toString()
        .trimEnd(),
    ).toBe(head);
  }
});

test('a line is given exactly, when its length recurs and after the buffer has grown', () => {
  const out = new ByteWriter();
  for (const line of ['first', 'other', 'a', 'x'.repeat(50_000), 'after', 'y'.repeat(1500), 'b']) {
    out.length = 0;
    out.append(Buffer.from(line));
    expect(out.written().toString()).toBe(line);
  }
});
