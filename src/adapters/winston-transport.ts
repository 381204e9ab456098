import { Writable } from 'node:stream';
import type { Logger as WinstonLogger } from 'winston';
import { checkOptions, checkType } from '../internal/option-checks.js';
import { setImmediate } from '../internal/timers.js';
import { attempt } from '../library/call.js';
import type { Logger } from '../library/logger.js';
import { checkLogger, flushSinksOf } from '../logging/handle.js';
import { logForeign } from './foreign-record.js';
import { severityAmong } from './levels.js';
import { type Info, isCrash, levelOf, readInfo } from './winston-info.js';

/** The options of `winstonTransport`. They mean what they do for winston's own transports. */
export interface WinstonTransportOptions {
  /** Takes the place of the winston logger's level. */
  level?: string;
  silent?: boolean;
  handleExceptions?: boolean;
  handleRejections?: boolean;
}

/** What winston takes among its `transports`, `exceptionHandlers` and `rejectionHandlers`. */
export interface WinstonTransport extends Writable, WinstonTransportOptions {
  /** Logs one call before it returns, and never throws. `logged` is emitted later. */
  log(info: object, next?: () => void): void;
}

const SWITCHES = ['silent', 'handleExceptions', 'handleRejections'] as const;

/** The logger that each crash went to: winston gives one to its handlers and to its transports. */
const reported = new WeakMap<object, Logger>();

class Transport extends Writable implements WinstonTransport {
  readonly name = 'barograph';
  level?: string;
  silent?: boolean;
  handleExceptions?: boolean;
  private parent: Partial<WinstonLogger> = {};
  private pendingEvents = 0;

  constructor(
    private readonly logger: Logger,
    options: WinstonTransportOptions,
  ) {
    super({ objectMode: true });
    Object.assign(this, options);
    this.on('pipe', (parent: WinstonLogger) => {
      this.parent = parent;
    });
  }

  log(given: object, next?: () => void): void {
    const info = given as Info;
    const { levels = {}, defaultMeta } = this.parent;
    try {
      const isRepeat = reported.get(info) === this.logger;
      if (isCrash(info)) reported.set(info, this.logger);
      if (!isRepeat) logForeign(this.logger, readInfo(info, levels, defaultMeta));
    } catch {
      // A getter threw: the serializer marks it.
      attempt(() => this.logger.log(severityAmong(levels, levelOf(info)), info.message as string, info));
    }
    this.emitLogged(info);
    next?.();
  }

  /** Later, as winston's own transports do. While nobody listens only one waits, so a long loop keeps no records. */
  private emitLogged(info: Info): void {
    if (this.pendingEvents > 0 && this.listenerCount('logged') === 0) return;
    this.pendingEvents++;
    setImmediate(() => {
      this.pendingEvents--;
      this.emit('logged', info);
    });
  }

  override _write(info: Info, _encoding: string, done: () => void): void {
    if (attempt(() => this.accepts(info)) === false) done();
    else this.log(info, done);
  }

  override _final(done: () => void): void {
    void flushSinksOf(this.logger).then(() => done());
  }

  /** winston leaves its level to the transports. A level that is not in its table is let through. */
  private accepts(info: Info): boolean {
    if (this.silent) return false;
    if (info.exception === true && isCrash(info)) return this.handleExceptions === true;
    const { levels = {}, level = '' } = this.parent;
    return !(Number(levels[levelOf(info)]) > Number(levels[this.level ?? level]));
  }
}

/**
 * A transport that writes winston's records through `logger`.
 *
 * @example
 * const log = winston.createLogger({ transports: [winstonTransport(logger)] });
 */
export function winstonTransport(logger: Logger, options: WinstonTransportOptions = {}): WinstonTransport {
  checkLogger('winstonTransport', logger);
  checkOptions('winstonTransport', options, ['level', ...SWITCHES]);
  checkType('winstonTransport level', options.level, 'string');
  for (const name of SWITCHES) checkType(`winstonTransport ${name}`, options[name], 'boolean');
  return new Transport(logger, options);
}
