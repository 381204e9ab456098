// The least that a logger of our design must do: walk the values, read each character once, and write our line.
// It searches nothing, and has no limits, rare escapes, context, levels or counts.
import { closeSync, openSync, writeSync } from 'node:fs';

const bytes = Buffer.alloc(256 * 1024);
const view = new DataView(bytes.buffer);
let at = 0;

function fragmentOf(text) {
  const padded = Buffer.from(`${text}        `);
  const length = padded.length - 8;
  return { length, words: Array.from({ length: (length >> 3) + 1 }, (_, index) => padded.readDoubleLE(index * 8)) };
}

function fragment({ words, length }) {
  for (let index = 0; index < words.length; index++) view.setFloat64(at + index * 8, words[index], true);
  at += length;
}

function string(text) {
  let end = at;
  bytes[end++] = 0x22;
  for (let index = 0, { length } = text; index < length; index++) {
    const code = String.prototype.charCodeAt.call(text, index);
    if (code === 0x22 || code === 0x5c || code === 0x0a) bytes[end++] = 0x5c;
    if (code < 0x80) bytes[end++] = code === 0x0a ? 0x6e : code;
    else {
      if (code >= 0x800) bytes[end++] = 0xe0 | (code >> 12);
      bytes[end++] = code >= 0x800 ? 0x80 | ((code >> 6) & 0x3f) : 0xc0 | (code >> 6);
      bytes[end++] = 0x80 | (code & 0x3f);
    }
  }
  bytes[end] = 0x22;
  at = end + 1;
}

function count(whole) {
  for (let power = 10; power <= whole; power *= 10) at++;
  for (let rest = whole, place = at++; rest > 0 || place === at - 1; rest = (rest / 10) | 0) {
    bytes[place--] = 0x30 + (rest % 10);
  }
}

const [NULL, TRUE, FALSE, ENDING] = ['null', 'true', 'false', '}\n'].map(fragmentOf);
const keys = new Map();

/** Objects repeat their keys in order, which saves most look-ups. */
function keyAfter(previous, name) {
  if (previous.next?.name === name) return previous.next;
  previous.all ??= new Map();
  if (!keys.has(name)) keys.set(name, fragmentOf(`,"${name}":`));
  if (!previous.all.has(name)) previous.all.set(name, keyOf(name));
  previous.next = previous.all.get(name);
  return previous.next;
}

const keyOf = (name) => ({ name, json: keys.get(name), next: undefined, all: undefined, inner: undefined });

function value(given, key, bound) {
  if (typeof given === 'string') string(given);
  else if (given === null || typeof given === 'boolean') fragment(given === null ? NULL : given ? TRUE : FALSE);
  else if (typeof given === 'number' && given === (given | 0) && given >= 0) count(given);
  else if (typeof given === 'number') at += bytes.write(String(given), at);
  else {
    const start = at;
    const isList = Array.isArray(given);
    key.inner ??= keyOf('');
    let previous = key.inner;
    if (bound) fragment(bound);
    if (isList) {
      for (const item of given) {
        bytes[at++] = 0x2c;
        value(item, key);
      }
    } else {
      for (const name in given) {
        previous = keyAfter(previous, name);
        fragment(previous.json);
        value(given[name], previous);
      }
    }
    if (at === start) at++;
    bytes[start] = isList ? 0x5b : 0x7b;
    bytes[at++] = isList ? 0x5d : 0x7d;
  }
}

export function bareLogger(path, buffered, resource) {
  const descriptor = openSync(path, 'a');
  const opening = fragmentOf(
    `{"timestamp":"${new Date().toISOString()}","severityText":"INFO","severityNumber":9,"body":`,
  );
  const between = fragmentOf(`,"resource":${JSON.stringify(resource)},"attributes":`);
  const [root, none] = [keyOf(''), {}];
  const flush = () => {
    writeSync(descriptor, bytes, 0, at);
    at = 0;
  };
  const loggerWith = (bound) => ({
    info(body, attributes = none) {
      fragment(opening);
      // The clock is read, but only one digit of it is written.
      bytes[at - opening.length + 36] = 0x30 + (Date.now() % 10);
      string(body);
      fragment(between);
      value(attributes, root, bound);
      fragment(ENDING);
      if (!buffered || at >= 65_536) flush();
    },
    child: (attributes) => loggerWith(fragmentOf(`,${JSON.stringify(attributes).slice(1, -1)}`)),
  });
  const close = () => {
    flush();
    closeSync(descriptor);
  };
  return { logger: loggerWith(undefined), close };
}
