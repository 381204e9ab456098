/** Throws unless `options` is absent, or an object with known keys only. `name` is what the user calls it. */
export function checkOptions(name: string, options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError(`${name} must be an object; its options are ${known.join(', ')}`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new TypeError(`${name} has no option "${unknown}"; use ${known.join(', ')}`);
}

/** Throws unless the option is absent, or of this type. */
export function checkType(name: string, value: unknown, type: 'string' | 'boolean' | 'function'): void {
  if (value === undefined || typeof value === type) return;
  throw new TypeError(`${name} must be a ${type}, not ${value === null ? 'null' : typeof value}`);
}

/** Throws unless the option is absent, or a whole number in this range. */
export function checkWholeNumber(name: string, value: unknown, least: number, most?: number): void {
  if (value === undefined) return;
  if (Number.isSafeInteger(value) && (value as number) >= least && (value as number) <= (most ?? Infinity)) return;
  const range = most === undefined ? `${least} or more` : `from ${least} to ${most}`;
  const given = typeof value === 'number' ? value : typeof value;
  throw new TypeError(`${name} must be a whole number, ${range}, not ${given}`);
}

/** Throws unless the option is absent, or one of these words. */
export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  const known = `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
  throw new TypeError(`${name} "${String(value)}" is unknown; use ${known}`);
}

/** A copy of the option, which is empty if absent. Throws unless it is an array of such items. */
export function checkedList<Item>(
  name: string,
  given: readonly Item[] = [],
  items = 'strings',
  fits = (item: Item): boolean => typeof item === 'string',
): Item[] {
  if (Array.isArray(given) && [...given].every(fits)) return [...given];
  throw new TypeError(`${name} must be an array of ${items}`);
}

/** The option as a URL. Throws unless it is http or https. The message leaves it out, since it may hold a password. */
export function httpUrl(name: string, value: unknown, expected: string): URL {
  const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new TypeError(`${name} must be ${expected}`);
}
