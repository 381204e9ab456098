/** Wraps text, which must be one line, in a colour. */
type Style = (text: string) => string;

/** `faint` is for what the eye should skip: times, keys and the stack frames of dependencies. */
const CODES = {
  TRACE: '2',
  DEBUG: '34',
  INFO: '32',
  WARN: '1;33',
  ERROR: '1;31',
  FATAL: '1;7;31',
  faint: '2',
  body: '1',
  scope: '35',
  value: '36',
  error: '31',
};
/** A trace always gets the same one of these, so that the records of a request look alike. */
const TRACE_CODES = ['32', '33', '34', '35', '36'];

/** The colours of the pretty format. */
export type Styles = Readonly<Record<keyof typeof CODES, Style> & { traces: readonly Style[] }>;

/** Only the terminal's own basic colours, which its theme keeps readable on a dark or a light background; or none. */
export function stylesFor(color: boolean): Styles {
  const style = (code: string): Style => (color ? (text) => `\x1b[${code}m${text}\x1b[0m` : (text) => text);
  const named = Object.entries(CODES).map(([name, code]) => [name, style(code)]);
  return { ...Object.fromEntries(named), traces: TRACE_CODES.map(style) };
}
