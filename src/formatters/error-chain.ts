import type { LogValue, LogValues } from '../record/record.js';
import { valueText } from './value-text.js';

const TYPE = 'exception.type';
const MESSAGE = 'exception.message';
const STACK = 'exception.stacktrace';
const CAUSES = 'exception.causes';
const CAUSED_BY = '\nCaused by: ';

const textOf = (part: unknown): string => valueText(part ?? '');

/**
 * The error in these attributes, if any: its stack, with what that omits of each link of the chain.
 * `keys` are those of the attributes that the text stands for.
 */
export function errorChainOf(attributes: LogValues): { text: string; keys: readonly string[] } | undefined {
  const { [TYPE]: type, [MESSAGE]: message, [STACK]: stacktrace, [CAUSES]: causes } = attributes;
  if (type === undefined && message === undefined && stacktrace === undefined) return undefined;

  const stack = textOf(stacktrace);
  const links = stack.split(CAUSED_BY);
  let last = 0;
  for (const cause of [causes ?? []].flat()) {
    // The stacks are in the order of the causes. Their headings have no `code`, and may lack the class.
    const at = links.findIndex((link, index) => index > last && headingIn(link, cause));
    const heading = headingIn(links[at] ?? '', cause);
    const summary = isDescribed(cause) ? summaryUnlessIn(heading ?? stack, cause) : valueText(cause);
    if (summary !== '') links[at < 0 ? links.length : at] = summary + (links[at]?.slice(heading?.length) ?? '');
    last = Math.max(last, at);
  }
  const keys = [TYPE, MESSAGE, STACK, CAUSES];
  if (attributes['error.type'] === type) keys.push('error.type');
  return { text: `${summaryUnlessIn(stack, { type, message })}\n${links.join(CAUSED_BY)}`, keys };
}

function isDescribed(cause: LogValue): cause is LogValues {
  return typeof cause === 'object' && cause !== null && 'message' in cause;
}

function headingIn(stack: string, cause: LogValue): string | undefined {
  const heading = isDescribed(cause) && /^\w*(?:: )?/.exec(stack)?.[0] + textOf(cause.message);
  return heading && stack.startsWith(`${heading}\n    at `) ? heading : undefined;
}

/** `Type: message {"code":…}`, or nothing if the stack says it all. */
function summaryUnlessIn(stack: string, error: Readonly<Record<string, LogValue | undefined>>): string {
  const { type, message, ...details } = error;
  if (Object.values(error).every((part) => stack.includes(textOf(part)))) return '';
  const summary = [type, message].map(textOf).filter(Boolean).join(': ');
  return Object.keys(details).length > 0 ? `${summary} ${valueText(details)}` : summary;
}
