import { attempt } from './call.js';
import type { Attributes, Logger } from './logger.js';
import { DEBUG, DONE, ERROR, INFO, WARN } from './severity.js';

/** How the codes of the convention's targets begin. It lists the names and the letters separately, in this order. */
export const PREFIXES = { RUNTIME: '4RT', COMPILER: '4CP', PACKAGER: '4PM', BLISS: '4SH' } as const;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

/** A target outside the convention's four, or one of another iteration: `{ name: 'INTERPRETER', prefix: '4IR' }`. */
export interface CustomBlissTarget {
  readonly name: Uppercase<string>;
  /** The iteration digit and the subsystem's two letters. */
  readonly prefix: `${Digit}${Uppercase<string>}`;
}

/** The subsystem that a Bliss log comes from. */
export type BlissTarget = keyof typeof PREFIXES | CustomBlissTarget;

type PrefixOf<Target> = Target extends CustomBlissTarget
  ? Target['prefix']
  : (typeof PREFIXES)[Target & keyof typeof PREFIXES];

/** The codes that fit a target: its prefix and three digits. */
export type BlissCode<Target extends BlissTarget = BlissTarget> = `${PrefixOf<Target>}${Digit}${Digit}${Digit}`;

/** `attributes` may be a caught error. */
type Diagnose<Code> = (code: Code, title: string, description: string, attributes?: Attributes | unknown) => void;

/** Writes one target's Bliss logs. No method throws. */
export interface Diagnostics<Target extends BlissTarget = BlissTarget> {
  readonly error: Diagnose<BlissCode<Target>>;
  readonly warn: Diagnose<BlissCode<Target>>;
  readonly info: Diagnose<BlissCode<Target>>;
  readonly debug: Diagnose<BlissCode<Target>>;
  /** Writes `[TARGET::DONE] message`, at severity 12. */
  readonly done: (message: string, attributes?: Attributes | object) => void;
}

/** The attributes that make a record a diagnostic (with a code) or a success message (with `bliss.done`). */
export type BlissAttributes = {
  'bliss.code'?: string;
  'bliss.target': string;
  'bliss.description'?: string;
  /** The caller's code, where it did not fit the target. */
  'bliss.given_code'?: unknown;
  'bliss.done'?: true;
};

/** A target's name and prefix. An unknown name, which only JavaScript can pass, takes RUNTIME's prefix. */
export function resolveTarget(target: BlissTarget): { name: string; prefix: string } {
  const { name = 'RUNTIME', prefix } = typeof target === 'string' ? { name: target, prefix: undefined } : { ...target };
  return { name, prefix: prefix ?? PREFIXES[name as keyof typeof PREFIXES] ?? PREFIXES.RUNTIME };
}

/** One object with both, in which the marks win; none if the given value is for the logger to make sense of. */
function marked(marks: BlissAttributes, given?: object | null): Attributes | undefined {
  // The marks come first too, so that a limit cuts the caller's attributes before them.
  return given == null || given.constructor === Object ? { ...marks, ...given, ...marks } : undefined;
}

/**
 * Bliss diagnostics over any logger: the same call gives Bliss text or a JSON record.
 *
 * @example
 * const packager = createDiagnostics(logger, 'PACKAGER');
 * packager.error('4PM020', 'Failed to resolve package', 'No registry profile has it.');
 * packager.done('Build completed');
 */
export function createDiagnostics<const Target extends BlissTarget>(
  logger: Logger,
  target: Target,
): Diagnostics<Target> {
  if (logger && typeof logger.log !== 'function') throw new TypeError('createDiagnostics needs a logger first');
  const { name, prefix } = resolveTarget(target);
  const write = (severity: number, title: string, marks: BlissAttributes, given: unknown): void => {
    const attributes = attempt(() => marked(marks, given as object));
    // The logger may be anyone's, and if it throws there is nowhere else to write.
    attempt(() => (attributes ? logger : logger.child(marks)).log(severity, title, attributes ?? given));
  };
  const at =
    (severity: number): Diagnose<unknown> =>
    (code, title, description, attributes) => {
      const fits = typeof code === 'string' && code.slice(0, -3) === prefix && /\d{3}$/.test(code);
      const marks: BlissAttributes = {
        'bliss.code': fits ? code : `${prefix}000`,
        'bliss.target': name,
        'bliss.description': description,
      };
      if (!fits) marks['bliss.given_code'] = code;
      write(severity, title, marks, attributes);
    };
  return {
    error: at(ERROR),
    warn: at(WARN),
    info: at(INFO),
    debug: at(DEBUG),
    done: (message, attributes) => write(DONE, message, { 'bliss.target': name, 'bliss.done': true }, attributes),
  };
}
