import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entryWithText } from '../../src/delivery/entry.js';
import { LineBuffer } from '../../src/sinks/descriptor/line-buffer.js';

const fault = (code) => Object.assign(new Error(code), { code });
const lines = fc.array(fc.string({ unit: fc.constantFrom('a', 'é', '大', '🌡', '\n'), minLength: 1 }), { minLength: 1 });

test('wherever writes are cut short and the disk fills, exactly the lines that did not arrive are counted', () => {
  const property = fc.property(lines, fc.array(fc.nat(9), { minLength: 1 }), fc.nat(200), (texts, pattern, room) => {
    const arrived = [];
    const lost = [];
    let call = 0;
    const output = {
      admit() {},
      interrupt() {},
      write(bytes, start, end) {
        const most = [...pattern, 1][call++ % (pattern.length + 1)];
        if (arrived.length === room) throw fault('ENOSPC');
        if (most === 0) throw fault('EAGAIN');
        const taken = bytes.subarray(start, Math.min(end, start + most, start + room - arrived.length));
        arrived.push(...taken);
        return taken.length;
      },
    };
    const buffer = new LineBuffer(output, { lose: ({ time }) => lost.push(time), fail() {} }, Infinity);
    for (const [time, text] of texts.entries()) buffer.add(entryWithText({ time }, text));
    while (!buffer.send());
    expect(Buffer.from(arrived)).toEqual(Buffer.from(`${texts.join('\n')}\n`).subarray(0, room));
    expect(lost).toEqual(
      [...texts.keys()].filter((time) => Buffer.byteLength(texts.slice(0, time + 1).join('\n')) > room),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});
