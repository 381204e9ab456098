export const LINE_FEED = 0x0a;
export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;
export const COMMA = 0x2c;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;

/** What `JSON.stringify` leaves raw, though terminals or line splitters act on it: DEL, C1 and U+2028/9. */
const RAW_CONTROLS = /[\x7f-\x9f\u2028\u2029]/g;
/** An escaped lone surrogate, which strict parsers refuse; `\\` is matched only to step over it. */
const LONE_SURROGATE = /\\(?:\\|ud[89a-f]..)/g;

const escapeControl = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A plain value as JSON that is one line, safe on a terminal, and valid UTF-8. */
export function jsonText(value: unknown): string {
  const json = JSON.stringify(value).replace(RAW_CONTROLS, escapeControl);
  return json.includes('\\ud') ? json.replace(LONE_SURROGATE, (found) => (found.length > 2 ? '\ufffd' : found)) : json;
}

/** A string in JSON, with the colon after it if it is a key. */
export const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*":?/g;
