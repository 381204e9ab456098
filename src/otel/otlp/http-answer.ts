import type { IncomingMessage } from 'node:http';
import { readText } from '../../internal/safe-read.js';
import { attempt } from '../../library/call.js';
import { decodeResponse, messageOfStatus } from '../wire/protobuf-reader.js';
import { type Outcome, outcomeOfResponse, outcomeOfStatus } from './outcome.js';

/** The most that is read of a body, as the OTLP specification advises. */
export const ANSWER_BYTES = 4 * 1024 * 1024;
/** How much of a body is searched as text. */
const TEXT_BYTES = 8192;
const MARKUP = /^\s*<(?:!|\?xml|html|head|body|meta|script|title|form|div|h1|p>|a )/i;
/** Simple receivers answer so, and some frameworks label any text as HTML. */
const ACKNOWLEDGEMENT = /^\s*(?:(?:ok|accepted|success)\s*$|\{|$)/i;

// Most answers are empty or binary, and an exception for each would be slow.
const parseJson = (body: Buffer): unknown => (body.includes('{') ? attempt(() => JSON.parse(`${body}`)) : undefined);

function gunzip(body: Buffer): Buffer {
  const { gunzipSync } = process.getBuiltinModule('node:zlib');
  return attempt(() => gunzipSync(body, { maxOutputLength: ANSWER_BYTES })) ?? Buffer.alloc(0);
}

/** A `Retry-After` header, which has seconds or a date, in milliseconds. */
function delayOf(header = ''): number {
  return (/^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}

/** Judges an HTTP response by its head and by as much of its body as came. */
export function outcomeOfAnswer({ statusCode: status = 0, headers }: IncomingMessage, received: Buffer): Outcome {
  const type = headers['content-type']?.toLowerCase() ?? '';
  const body = headers['content-encoding'] === 'gzip' ? gunzip(received) : received;
  const text = body.toString('utf8', 0, TEXT_BYTES);
  const title = MARKUP.test(text) ? (/<(?:title|h1)[^>]*>([^<]*)/i.exec(text)?.[1] ?? '') : undefined;
  const misdirected = (reason: string): Outcome => ({ kind: 'misdirected', code: status, reason });

  if (status < 200) return misdirected("the answer is not an OTLP receiver's; check the url");
  if (status < 300) {
    // A sign-in page comes with status 200 too.
    if (title !== undefined || (type.includes('html') && !ACKNOWLEDGEMENT.test(text))) {
      return misdirected(`the answer is an HTML page, "${(title ?? text).trim()}"; check the url and the credentials`);
    }
    // Not every receiver labels its answer.
    const mayBeProtobuf = !type.includes('json') && !type.startsWith('text/');
    return outcomeOfResponse(parseJson(body) ?? (mayBeProtobuf ? decodeResponse(body) : undefined));
  }
  if (status < 400) {
    const target = headers.location?.replace(/[?#].*/s, '') ?? 'another address';
    return misdirected(`a redirect to ${target}, which is not followed; correct the url`);
  }
  const reason = type.includes('protobuf')
    ? messageOfStatus(body)
    : (title ?? (readText(parseJson(body), 'message') || text));
  const phrase = process.getBuiltinModule('node:http').STATUS_CODES[status] ?? '';
  return outcomeOfStatus(status, reason.trim() || phrase, delayOf(headers['retry-after']));
}
