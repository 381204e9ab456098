import type { LogValue, LogValues } from '../record/record.js';
import { valueText } from './value-text.js';

const TYPE = 'exception.type';
const MESSAGE = 'exception.message';
const STACK = 'exception.stacktrace';
const CAUSES = 'exception.causes';

const textOf = (part: unknown): string => valueText(part ?? '');
const headingOf = (type: unknown, message: unknown): string => [type, message].map(textOf).filter(Boolean).join(': ');
const stackStart = (heading: string): string => `\nCaused by: ${heading}\n    at `;

/**
 * The error in these attributes, if any: its stack, with what that omits of each link of the chain.
 * `keys` are those of the attributes that the text stands for.
 */
export function errorChainOf(attributes: LogValues): { text: string; keys: readonly string[] } | undefined {
  const { [TYPE]: type, [MESSAGE]: message, [STACK]: stacktrace, [CAUSES]: causes } = attributes;
  if (type === undefined && message === undefined && stacktrace === undefined) return undefined;

  const stack = textOf(stacktrace);
  let text = `${summaryUnlessIn(stack, { type, message })}\n${stack}`;
  for (const cause of [causes ?? []].flat()) {
    const summary = isDescribed(cause) ? summaryUnlessIn(stack, cause) : valueText(cause);
    // The heading of a cause's stack has no `code`, and that of a subclass may say only `Error`.
    const headings = isDescribed(cause) ? [cause.type, 'Error'].map((name) => headingOf(name, cause.message)) : [];
    const heading = summary && headings.map(stackStart).find((start) => text.includes(start));
    if (heading) text = text.replace(heading, () => stackStart(summary));
    else if (summary) text += `\nCaused by: ${summary}`;
  }
  const keys = [TYPE, MESSAGE, STACK, CAUSES];
  if (attributes['error.type'] === type) keys.push('error.type');
  return { text, keys };
}

function isDescribed(cause: LogValue): cause is LogValues {
  return typeof cause === 'object' && cause !== null && 'message' in cause;
}

/** `Type: message {"code":…}`, or nothing if the stack says it all. */
function summaryUnlessIn(stack: string, error: Readonly<Record<string, LogValue | undefined>>): string {
  const { type, message, ...details } = error;
  if (Object.values(error).every((part) => stack.includes(textOf(part)))) return '';
  return headingOf(type, message) + (Object.keys(details).length > 0 ? ` ${valueText(details)}` : '');
}
