import { checkOptions, checkType } from '../../internal/option-checks.js';
import { type BlissTarget, PREFIXES, resolveTarget } from '../../library/diagnostics.js';
import type { Formatter } from '../../record/record.js';
import { coloredByDestination } from '../destination.js';
import { painter } from '../palette.js';
import { valueText } from '../value-text.js';
import { blissLayout } from './layout.js';
import { PREFIX_PATTERN, TARGET_PATTERN } from './syntax.js';

/** The options of `blissFormatter`. */
export interface BlissFormatterOptions {
  /** Turns colour on or off. Otherwise it follows the sink's stream, `NO_COLOR`, `FORCE_COLOR` and `TERM`. */
  readonly color?: boolean | undefined;
  /** The target of ordinary records, which get its code `000`. The default is `RUNTIME`. */
  readonly target?: BlissTarget | undefined;
}

function isTarget(target: BlissTarget): boolean {
  if (typeof target === 'string') return Object.hasOwn(PREFIXES, target);
  return TARGET_PATTERN.test(target?.name) && PREFIX_PATTERN.test(target.prefix);
}

/** The formatter for Bliss text. A log ends in a line feed, so the one that a sink adds makes the blank line. */
export function blissFormatter(options?: BlissFormatterOptions): Formatter {
  checkOptions('blissFormatter', options, ['color', 'target']);
  const { color, target = 'RUNTIME' } = options ?? {};
  checkType('blissFormatter color', color, 'boolean');
  if (!isTarget(target)) {
    const choices = `${Object.keys(PREFIXES).join(', ')}, or your own such as { name: 'INTERPRETER', prefix: '4IR' }`;
    throw new TypeError(`blissFormatter target ${valueText(target)} is unknown; use ${choices}`);
  }
  const { name, prefix } = resolveTarget(target);
  return coloredByDestination(color, (inColor) => blissLayout(painter(inColor), `${prefix}000`, name));
}
