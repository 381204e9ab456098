import { checkOptions, checkType } from '../../internal/option-checks.js';
import type { Formatter } from '../../record/record.js';
import { coloredByDestination } from '../destination.js';
import { withoutPaths } from './hidden-paths.js';
import { prettyLayout } from './layout.js';

/** The options of `prettyFormatter`. */
export interface PrettyFormatterOptions {
  /** Turns colour on or off. Otherwise it follows the sink's stream, `NO_COLOR`, `FORCE_COLOR` and `TERM`. */
  readonly color?: boolean | undefined;
  /** Attributes to leave out, each with all that is under it, such as `res.headers`. */
  readonly hide?: readonly string[] | undefined;
}

/** The formatter for development: one line a record, with stacks and large values on indented lines below. */
export function prettyFormatter(options?: PrettyFormatterOptions): Formatter {
  checkOptions('prettyFormatter', options, ['color', 'hide']);
  checkType('prettyFormatter color', options?.color, 'boolean');
  const hide = options?.hide ?? [];
  if (!Array.isArray(hide) || !hide.every((path) => typeof path === 'string' && path !== ''))
    throw new TypeError("prettyFormatter hide must be a list of attribute names, such as ['res.headers']");
  return coloredByDestination(options?.color, (color) => {
    const format = prettyLayout({ color });
    if (hide.length === 0) return format;
    return (record) => format({ ...record, attributes: withoutPaths(record.attributes ?? {}, hide) });
  });
}
