import { read, readKeys } from '../internal/safe-read.js';
import type { Logger } from '../library/logger.js';
import { measured } from './measured.js';
import type { Definers } from './metrics.js';
import { BASELINE } from './standard.js';
import { warnOnce } from './warnings.js';

/** 1973 in milliseconds. A smaller number is a time in seconds, or a duration. */
const EARLIEST_TIME = 1e11;

type RunJob = (name: string, run: () => unknown, options?: object) => unknown;

function epochMilliseconds(time: unknown): number | undefined {
  const value = process.getBuiltinModule('node:util/types').isDate(time) ? time.getTime() : time;
  return typeof value === 'number' && value >= EARLIEST_TIME ? value : undefined;
}

/** The three job metrics of §5.6, and `metrics.job`, which feeds them. */
export function defineJobs({ counter, histogram }: Definers, logger: Logger): RunJob {
  // Not `job`: Prometheus and the Pushgateway set that label themselves.
  const labels = ['job_name'] as const;
  // From a tenth of a second to a day: the latency buckets of §5.7 end at ten seconds.
  const buckets = [0.1, 0.5, 1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400];
  const executions = counter({ name: BASELINE.jobs, help: 'Jobs that have ended.', labels: [...labels, 'outcome'] });
  const duration = histogram({ name: BASELINE.jobDuration, help: 'How long jobs ran.', labels, buckets });
  const wait = histogram({ name: BASELINE.jobWait, help: 'How long jobs waited before they ran.', labels, buckets });
  const warn = warnOnce(logger, BASELINE.jobWait);

  function recordWait(name: string, options: object): void {
    const given = read(options, 'queuedAt');
    const queuedAt = epochMilliseconds(given);
    // The queue's clock may be ahead of this host's.
    if (queuedAt !== undefined) wait.observe({ job_name: name }, Math.max(0, Date.now() - queuedAt) / 1000);
    else if (given !== undefined || readKeys(options).some((key) => key !== 'queuedAt')) {
      warn('value', 'the one option of metrics.job is queuedAt, a Date or epoch milliseconds');
    }
  }

  return (name, run, options = {}) =>
    measured('metrics.job', run, () => {
      recordWait(name, options);
      return (failed, seconds) => {
        // Adding 0 starts the other series, so that `increase` sees its first job.
        executions.inc({ job_name: name, outcome: 'success' }, failed ? 0 : 1);
        executions.inc({ job_name: name, outcome: 'failure' }, failed ? 1 : 0);
        duration.observe({ job_name: name }, seconds);
      };
    });
}
