import type { Formatter } from '../../record/record.js';
import { levelOf } from '../../record/severity-mapper.js';
import { errorChainOf } from '../error-chain.js';
import { withoutColor } from '../terminal-text.js';
import { valueText } from '../value-text.js';
import { localTimeWriter } from './local-time.js';
import { requestSummaryOf, SHORT_ID_DIGITS, shortRequestId } from './request.js';
import { type Styles, stylesFor } from './styles.js';
import { inlineValue, safeLine, safeLines, valueBlock, word } from './values.js';

const SCOPE = 'code.target';
/** These are for searching more than for reading, so they are faint and come last. */
const FOR_SEARCHING = ['event.name', 'request.id'];
/** To stay within this width, a request's line leaves out its route, and then its standard body. */
const COLUMNS = 100;
const NEW_LINE = '\n    ';
const FRAME = /^\s+at /;
const DEPENDENCY_FRAME = /[\\/]node_modules[\\/]|[ (]node:|\(<anonymous>\)$/;

function traceText(traceId: string, { faint, traces }: Styles): string {
  const short = traceId.slice(0, SHORT_ID_DIGITS);
  const style = traces[Number.parseInt(short, 16) % traces.length] ?? faint;
  return faint('trace=') + style(word(short));
}

function errorLine(text: string, styles: Styles): string {
  if (!FRAME.test(text)) return styles.error(text);
  const frame = `  ${text.trimStart()}`;
  return DEPENDENCY_FRAME.test(text) ? styles.faint(frame) : frame;
}

/**
 * Lays records out for people: one line, and below it what does not fit on one. Every line but a record's first is
 * indented, so logged text cannot pass for a record. It takes any service's records, however odd. `withDate` puts the
 * date before the time, for records that may be of any day.
 */
export function prettyLayout({ color, withDate = false }: { color: boolean; withDate?: boolean }): Formatter {
  const styles = stylesFor(color);
  const localTime = localTimeWriter(withDate);
  return (record) => {
    const attributes = record.attributes ?? {};
    const level = levelOf(record);
    const scope = attributes[SCOPE];
    const hasScope = typeof scope === 'string' && scope !== '';
    let line = `${styles.faint(localTime(valueText(record.timestamp ?? '')))} `;
    line += styles[level](level.padEnd(5));
    if (hasScope) line += ` ${styles.scope(`${word(scope)}:`)}`;

    const start = line;
    let below = '';
    const body = valueText(record.body ?? '');
    const [title, ...rest] = body.includes('\n') ? safeLines(body) : [safeLine(body)];
    if (title) line += ` ${level === 'TRACE' || level === 'DEBUG' ? title : styles.body(title)}`;
    for (const text of rest) below += NEW_LINE + text;

    const error = errorChainOf(attributes);
    const request = requestSummaryOf(attributes, styles);
    let pairs = '';
    let identifiers = '';
    for (const key of Object.keys(attributes)) {
      if ((hasScope && key === SCOPE) || error?.keys.includes(key) || request?.keys.includes(key)) continue;
      const inline = inlineValue(key === 'request.id' ? shortRequestId(attributes[key]) : attributes[key]);
      if (inline === undefined) below += valueBlock(`${word(key)}:`, attributes[key], NEW_LINE, styles);
      else if (FOR_SEARCHING.includes(key)) identifiers += ` ${styles.faint(`${key}=${inline}`)}`;
      else pairs += ` ${styles.faint(`${word(key)}=`)}${styles.value(inline)}`;
    }
    if (record.traceId) pairs += ` ${traceText(valueText(record.traceId), styles)}`;
    pairs += identifiers;
    if (error) for (const text of safeLines(error.text)) below += NEW_LINE + errorLine(text, styles);
    if (!request) return pairs === '' ? line + below : `${line} ${pairs}${below}`;
    const forms = [`${line}  ${request.text}${request.route}${pairs}`, `${line}  ${request.text}${pairs}`];
    if (body === 'Request completed') forms.push(`${start} ${request.text}${pairs}`);
    return (forms.find((form) => withoutColor(form).length <= COLUMNS) ?? forms.at(-1)) + below;
  };
}
