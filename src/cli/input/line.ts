/** The most that one line, or one record of several lines, may take. */
export const LONGEST_LINE = 16 * 1024 * 1024;

/** One line of input, without its ending. */
export interface Line {
  readonly text: string;
  readonly number: number;
  /** Whether the input stopped in this line, so that it may be torn. */
  readonly isUnended: boolean;
  /** When a container runtime took the line, if it says. */
  readonly time?: string | undefined;
  /** The container or pod that the line's prefix named. */
  readonly container?: string | undefined;
  /** Tells apart the containers and streams whose lines are mixed in one input. */
  readonly origin?: string | undefined;
  /** What was taken off the line that a strict parser would refuse. */
  readonly stripped?: 'a carriage return' | 'a byte-order mark or zeros' | undefined;
}

/** Is told where and why a part of the input could not be read. */
export type Notify = (line: number, message: string) => void;

/** The message for a line over `LONGEST_LINE`. */
export const TOO_LONG = 'the line is over 16 MiB and was skipped; split it, for a JSON array with jq -c ".[]"';
