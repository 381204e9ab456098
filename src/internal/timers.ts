import timers from 'node:timers';

/** What `setTimeout` gives. */
export interface Timer {
  /** Lets the process end before the timer fires. */
  unref(): Timer;
  close(): unknown;
}

type StartTimer = (callback: () => void, milliseconds: number) => Timer;

/** A timer that uses none of the functions that fake timers replace. A message port keeps the process alive. */
const atomicTimer: StartTimer = (callback, milliseconds) => {
  const cell = newCell();
  const { port1 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
  let isClosed = false;
  port1.ref();
  const timer: Timer = {
    unref() {
      port1.unref();
      return timer;
    },
    close() {
      isClosed = true;
      port1.close();
      Atomics.notify(cell, 0);
    },
  };
  void Promise.resolve(Atomics.waitAsync(cell, 0, 0, Math.max(milliseconds, 1)).value).then(() => {
    if (isClosed) return;
    timer.close();
    callback();
  });
  return timer;
};

const newCell = (): Int32Array<SharedArrayBuffer> => new Int32Array(new SharedArrayBuffer(4));

/** Sinon, Jest and Vitest mark what they replace with their `clock`, and `node:test` gives it another name. */
const isReal = (given: object & { name: string }, name: string): boolean => given.name === name && !('clock' in given);

/** The real `setTimeout`. Fake timers cannot stall a sink, whether they are installed before this loads or after. */
export const setTimeout: StartTimer = isReal(timers.setTimeout, 'setTimeout') ? timers.setTimeout : atomicTimer;

/** Calls back after the event loop has polled for I/O. */
export const setImmediate: (callback: () => void) => unknown = isReal(timers.setImmediate, 'setImmediate')
  ? timers.setImmediate
  : (callback) => atomicTimer(callback, 1);

/** Cancels a timer, if there is one. */
export const clearTimeout = (timer: Timer | undefined): void => void timer?.close();

const { hrtime } = process;

function fromHrtime(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

/**
 * Monotonic milliseconds. Fake timers that came before this module have marked `hrtime` with their `clock`; they leave
 * `uptime` alone, but it costs twice as much, and a file sink asks the time for each record.
 */
export const realNow: () => number = 'clock' in hrtime ? () => process.uptime() * 1e3 : fromHrtime;

/** Blocks the thread without using the processor. */
export function sleep(milliseconds: number): void {
  Atomics.wait(newCell(), 0, 0, milliseconds);
}

/** Resolves after a real delay, and keeps the process alive until then. */
export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Settles as `work` does, or resolves with nothing after this long. */
export function withTimeout<Value>(work: Promise<Value> | undefined, milliseconds: number): Promise<Value | undefined> {
  let timer: Timer | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), milliseconds)));
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
