import { Writable } from 'node:stream';
import { attempt } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { checkLogger, flushSinksOf } from '../logging/handle.js';
import { logForeign } from './foreign-record.js';
import { type PinoCall, readCallLine, readLine } from './pino-line.js';

/** What pino, pino-http and `pino.multistream` take as a stream. */
export interface PinoDestination {
  /** Logs pino's line before it returns, and never throws. */
  write(line: string): void;
  /** Calls back when the sinks have delivered what they can. */
  flush(done?: () => void): void;
  /** Writes what the local sinks hold, and starts the others' delivery. */
  flushSync(): void;
  /** Flushes the sinks. They stay open: closing them is the job of `logging.close()`. */
  end(): void;
}

/** A `Writable`, since that is how pino and pino-http tell a stream from their options. */
class Destination extends Writable implements PinoDestination {
  // pino sets these before each write.
  lastLevel = 0;
  lastTime = '';
  lastObj: unknown = undefined;
  lastLogger: PinoCall['logger'] | undefined = undefined;

  constructor(private readonly logger: Logger) {
    super();
    Object.assign(this, { [Symbol.for('pino.metadata')]: true });
  }

  /** Nothing is queued, so each record gets the context of its call. */
  override write(chunk: unknown, ...more: unknown[]): boolean {
    const { lastLevel: level, lastTime: time, lastObj: object, lastLogger: logger } = this;
    this.lastObj = this.lastLogger = undefined;
    const text = attempt(() => String(chunk)) ?? '';
    const known = logger && attempt(() => readCallLine(text, { level, time, object, logger }));
    if (known) attempt(() => logForeign(this.logger, known));
    else for (const line of text.split(/\r?\n/)) if (line) attempt(() => logForeign(this.logger, readLine(line)));
    const done = more.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  }

  flush(done?: () => void): void {
    void flushSinksOf(this.logger).then(() => done?.());
  }

  flushSync(): void {
    this.flush();
  }

  override _final(done: () => void): void {
    this.flush(done);
  }
}

/**
 * A destination that writes pino's records through `logger`.
 *
 * @example
 * const log = pino(options, pinoDestination(logger));
 */
export function pinoDestination(logger: Logger): PinoDestination {
  checkLogger('pinoDestination', logger);
  return new Destination(logger);
}
