import { codeOf } from '../../internal/error-code.js';
import { attempt } from '../../library/call.js';

const { readFileSync, readlinkSync } = process.getBuiltinModule('node:fs');

/** The owner of a file that any process may take. */
export const NOBODY = 'free';
/** A file that has not been touched for this long is taken, unless its owner is known to be running. */
export const LEASE_MS = 30_000;
/** Stands for the start time where there is no /proc. */
const UNKNOWN_START = '0';

/** When a running process started, in ticks since boot: with its pid, this tells it from any other. */
function startOf(pid: number): string | undefined {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'latin1')) ?? '';
  // The second field is the program's name, which may hold spaces; the state and the start are the 3rd and 22nd.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? undefined : fields[19];
}

/** Names the set of processes among which our pid means us: one pid namespace in one boot of one machine. */
function pidSpace(): string {
  const name =
    attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1') + readlinkSync('/proc/self/ns/pid')) ??
    process.getBuiltinModule('node:os').hostname();
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(name).digest('hex').slice(0, 12);
}

/**
 * This thread as the owner of spool files: `<pid space>-<id>-<start>`. Linux gives each thread an id and a start time,
 * as it does a process, so a worker's end shows like a process's. The main thread's id is the pid.
 */
export function ownName(): string {
  const id = attempt(() => Number(readlinkSync('/proc/thread-self').split('/').at(-1)));
  const start = id && startOf(id);
  return start ? `${pidSpace()}-${id}-${start}` : `${pidSpace()}-${process.pid}-${UNKNOWN_START}`;
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * Whether a file's owner has left it. A pid says nothing about another container or machine, so there only the lease
 * tells. A wrong yes loses nothing: an owner looks for its file after each write.
 */
export function hasLeft(owner: string, touched: number, self: string): boolean {
  if (owner === NOBODY) return true;
  const [space, pid, start] = owner.split('-');
  // After the clock has stepped back, a file's time can be far ahead.
  const isExpired = Math.abs(Date.now() - touched) > LEASE_MS;
  if (!self.startsWith(`${space}-`)) return isExpired;
  return start === UNKNOWN_START ? isExpired || !exists(Number(pid)) : startOf(Number(pid)) !== start;
}
