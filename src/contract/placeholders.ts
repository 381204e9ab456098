// What the logger, `convert` and OpenTelemetry's SDKs write in a required field when they have nothing for it.

/** The body of a record that has none. */
export const NO_MESSAGE = '(no message)';

/** The timestamp of an undated record, if no record before it has one. */
export const UNKNOWN_TIME = '1970-01-01T00:00:00Z';

/** OpenTelemetry's SDKs add the executable's name, as in `unknown_service:node`. The year 1 is Go's zero time. */
const PLACEHOLDERS = new Map<string, (text: string) => boolean>([
  ['timestamp', (text) => text === UNKNOWN_TIME || text === '0001-01-01T00:00:00Z'],
  ['body', (text) => text === NO_MESSAGE],
  ['service.name', (text) => /^unknown(?:_service(?::|$)|$)/i.test(text)],
  ['service.version', (text) => /^unknown$/i.test(text)],
]);

/** Whether the value of a record's or a resource's field only stands in for one that is not known. */
export function isPlaceholder(key: string, value: unknown): boolean {
  return typeof value === 'string' && PLACEHOLDERS.get(key)?.(value) === true;
}
