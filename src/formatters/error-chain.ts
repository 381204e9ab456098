import type { LogValue, LogValues } from '../record/record.js';
import { valueText } from './value-text.js';

const TYPE = 'exception.type';
const MESSAGE = 'exception.message';
const STACK = 'exception.stacktrace';
const CAUSES = 'exception.causes';

const textOf = (part: unknown): string => valueText(part ?? '');

/**
 * The error in these attributes, if any: its stack, and a line for each link of the chain that the stack omits.
 * `keys` are those of the attributes that the text stands for.
 */
export function errorChainOf(attributes: LogValues): { text: string; keys: readonly string[] } | undefined {
  const { [TYPE]: type, [MESSAGE]: message, [STACK]: stacktrace, [CAUSES]: causes } = attributes;
  if (type === undefined && message === undefined && stacktrace === undefined) return undefined;

  const stack = textOf(stacktrace);
  const lines = [summaryUnlessIn(stack, { type, message }), stack];
  for (const cause of [causes ?? []].flat()) {
    const summary = isDescribed(cause) ? summaryUnlessIn(stack, cause) : valueText(cause);
    if (summary !== '') lines.push(`Caused by: ${summary}`);
  }
  const keys = [TYPE, MESSAGE, STACK, CAUSES];
  if (attributes['error.type'] === type) keys.push('error.type');
  return { text: lines.join('\n'), keys };
}

function isDescribed(cause: LogValue): cause is LogValues {
  return typeof cause === 'object' && cause !== null && 'message' in cause;
}

/** `Type: message {"code":…}`, or nothing if the stack says it all. */
function summaryUnlessIn(stack: string, error: Readonly<Record<string, LogValue | undefined>>): string {
  const { type, message, ...details } = error;
  if (Object.values(error).every((part) => stack.includes(textOf(part)))) return '';
  const summary = [type, message].map(textOf).filter(Boolean).join(': ');
  return Object.keys(details).length > 0 ? `${summary} ${valueText(details)}` : summary;
}
