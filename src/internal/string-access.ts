// V8 has ten layouts of a string. Where it has seen more than four, it looks up `length` and `charCodeAt` by name at
// each use, which nearly doubles the cost of a scan. These two need no look-up, whatever the layout.

/** `text.charCodeAt(index)`. */
export const unitAt = (text: string, index: number): number => String.prototype.charCodeAt.call(text, index);

/** `text.length`. */
// biome-ignore lint/style/useTemplate: `+` tells the compiler that this is a string, and a template would be a call
export const lengthOf = (text: string): number => ('' + text).length;
