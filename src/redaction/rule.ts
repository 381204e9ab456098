/** The rules that are on unless `disable` names them. */
export const DEFAULT_RULES = [
  'credential',
  'cookie',
  'session',
  'auth-scheme',
  'url-credentials',
  'signed-url',
  'command-line',
  'jwt',
  'private-key',
  'token-prefix',
  'email',
  'phone',
  'person-name',
  'personal-data',
  'card-number',
  'iban',
  'environment',
] as const;

/** The rules that are off unless `enable` names them. */
export const OPT_IN_RULES = ['user-name', 'ip-address'] as const;

/** The name of any rule. */
export type RuleName = (typeof DEFAULT_RULES)[number] | (typeof OPT_IN_RULES)[number];

/** Why a value is hidden: a rule, or the option that names it. */
export type Reason = RuleName | 'keys' | 'patterns' | 'values';

/** A stretch of text, from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A secret, or with `exempt` a value that the user wants left alone. */
export interface Finding extends Span {
  readonly exempt?: true;
  readonly reason?: Reason | undefined;
}

/** Finds secrets in text, and runs only where one of its triggers is. */
export interface Finder {
  /**
   * Pieces of text, with spaces between them. Case is ignored, a digit stands for any digit, and each of `_`, `-`
   * and `.` for any of the three or a space. One that begins with `^` counts only where a word starts.
   */
  readonly triggers: string;
  /**
   * The secret at the trigger that lies from `start` to `end`. The scan goes on after what is found, so time stays
   * linear as long as a call that finds nothing reads only a bounded stretch, or one that no other call reads.
   */
  find(text: string, start: number, end: number): Finding | undefined;
}

/** A finder under the name that turns it on or off. */
export interface TextRule extends Finder {
  readonly name: RuleName;
}
