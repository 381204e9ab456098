import { attempt } from '../library/call.js';

/** The text with its percent escapes undone, or as it is if one of them is malformed. */
export const percentDecoded = (text: string): string => attempt(() => decodeURIComponent(text)) ?? text;
