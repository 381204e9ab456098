import { checkOptions, checkType, checkWholeNumber, httpUrl } from '../internal/option-checks.js';
import { redactedValue } from '../redaction/redactor.js';
import { checkStandard } from './definition.js';
import { FORMATS } from './exposition.js';
import type { MetricsSettings } from './families.js';
import { labelText, printable } from './label-values.js';
import type { PushOptions } from './metrics.js';

const CALL = 'metrics.push';
const DEFAULT_TIMEOUT_MS = 10_000;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const LONGEST_QUOTE = 300;
const GATEWAY_URL = 'the http or https address of a Pushgateway, such as http://localhost:9091';

/** A label as a part of the gateway's path, which takes base64 for what a segment cannot hold. */
function pathPart(label: string, value: string): string {
  if (/^\w[\w.-]*$/.test(value)) return `/${label}/${value}`;
  return `/${label}@base64/${Buffer.from(value).toString('base64url') || '='}`;
}

/** The gateway puts these labels on every series, so their names are checked and their values redacted. */
function groupPath(
  { identity, redactor }: MetricsSettings,
  { job = identity.service, grouping = {} }: PushOptions,
): string {
  checkType(`${CALL} job`, job, 'string');
  if (!job) throw new TypeError(`${CALL} job must not be empty`);
  if (typeof grouping !== 'object' || grouping === null || 'job' in grouping) {
    throw new TypeError(`${CALL} grouping must be an object of labels other than job`);
  }
  checkStandard(CALL, { name: 'grouping', type: undefined, labels: Object.keys(grouping) });
  const parts = Object.entries({ job, ...grouping }).map(([label, value]) => {
    const text = labelText(value);
    if (text === undefined) throw new TypeError(`${CALL} grouping.${label} must be a string, not an object`);
    return pathPart(label, printable(redactedValue(redactor, label, text)));
  });
  return parts.join('');
}

function headersFor({ username, password }: URL, given: PushOptions['headers']): Headers {
  const { unescape: decode } = process.getBuiltinModule('node:querystring');
  const credentials = Buffer.from(`${decode(username)}:${decode(password)}`).toString('base64');
  try {
    const headers = new Headers(given);
    if (username && !headers.has('authorization')) headers.set('authorization', `Basic ${credentials}`);
    return headers;
  } catch {
    // Not as a cause: its message quotes the value, which is likely a credential.
    throw new TypeError(`${CALL} headers must be an object of valid header names and values`);
  }
}

function reasonOf(error: Error, timeoutMs: number): string {
  if (error.name === 'TimeoutError') return `no answer within ${timeoutMs} ms`;
  const { message, code } = (error.cause ?? error) as NodeJS.ErrnoException;
  return message || String(code);
}

/** Replaces a group's metrics on a Pushgateway. A failure's message names the gateway, without its credentials. */
export async function push(
  settings: MetricsSettings,
  options: PushOptions,
  text: () => Promise<string>,
): Promise<void> {
  checkOptions(CALL, options ?? null, ['url', 'job', 'grouping', 'headers', 'timeoutMs']);
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  checkWholeNumber(`${CALL} timeoutMs`, timeoutMs, 1, LONGEST_TIMEOUT_MS);
  const url = httpUrl(`${CALL} url`, options.url, GATEWAY_URL);
  const gateway = url.origin + url.pathname.replace(/(?:\/metrics)?\/?$/, '');
  const target = `${gateway}/metrics${groupPath(settings, options)}${url.search}`;
  const headers = headersFor(url, options.headers);
  const body = await text();
  headers.set('content-type', FORMATS.prometheus.contentType);
  try {
    // A redirect is a failure: following one to a login page would look like success.
    const signal = AbortSignal.timeout(timeoutMs);
    const response = await fetch(target, { method: 'PUT', headers, body, signal, redirect: 'manual' });
    const answer = settings.redactor.text(await response.text(), LONGEST_QUOTE).trim();
    if (!response.ok) throw new Error(`it answered ${response.status} ${answer}`.trim());
  } catch (error) {
    throw new Error(`${CALL} to ${gateway} failed: ${reasonOf(error as Error, timeoutMs)}`, { cause: error });
  }
}
