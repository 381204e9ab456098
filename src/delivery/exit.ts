import { EXIT, sharedGlobal } from '../internal/globals.js';
import { lazy } from '../internal/lazy.js';
import { isNodeExiting } from '../internal/node-internals.js';

interface ExitState {
  /** Synchronous functions that never throw. They run in the order added, also those that are added meanwhile. */
  readonly tasks: Set<() => void>;
  /** Whether the tasks have begun: from then on, nothing may wait for a later turn of the event loop. */
  exiting: boolean;
  /** Whether the tasks have ended, so that one added now would never run. */
  over: boolean;
}

/** The first call adds the `exit` listener, so the tasks run before any `exit` handler that is added later. */
export const exitState: () => Readonly<ExitState> = /* @__PURE__ */ lazy(() => sharedGlobal(EXIT, listen));

function listen(): ExitState {
  // A listener added from inside an `exit` handler is never called.
  const late = isNodeExiting();
  const state: ExitState = { tasks: new Set(), exiting: late, over: late };
  process.on('exit', () => {
    state.exiting = true;
    for (const task of state.tasks) task();
    state.over = true;
  });
  return state;
}

/** An exit task that is registered only while there is something for it to do, so that it keeps nothing alive. */
export class ExitTask {
  isArmed = false;

  constructor(private readonly task: () => void) {}

  /** Has the task run at exit, or now if the process is exiting. */
  arm(): void {
    if (exitState().exiting) this.task();
    else if (!this.isArmed) {
      this.isArmed = true;
      exitState().tasks.add(this.task);
    }
  }

  disarm(): void {
    this.isArmed = false;
    exitState().tasks.delete(this.task);
  }
}
