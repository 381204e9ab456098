import { recordChecker } from '../../contract/record-checker.js';
import type { Deployment } from '../../contract/record-rules.js';
import type { Rule } from '../../contract/rule.js';
import { painter, wantsColor } from '../../formatters/palette.js';
import type { Command, Values } from '../command.js';
import { type Input, readLines } from '../input/inputs.js';
import { note, scrubber, writeOutput } from '../terminal.js';
import { UsageError } from '../usage-error.js';
import { LogCheck } from './log-check.js';
import { MetricsCheck } from './metrics-check.js';
import { Report } from './report.js';

const ABOUT = `Checks JSON logs against the ECMWF Observability Guidelines (§4.10), and Bliss text against
its convention. Reads standard input if no file is named. No finding shows a secret.`;

const NOTES = `Exit code: 0 if the input passes, 1 if it fails or has no records, 2 on a wrong call.

Examples:
  barograph check mover.log
  kubectl logs deploy/mover | barograph check --profile k8s --strict
  curl -s localhost:9464/metrics | barograph check --metrics --json`;

const FLAGS = {
  profile: { value: 'k8s|hpc', help: 'also require the namespace and pod, or the host (§4.2)' },
  metrics: { help: 'check Prometheus or OpenMetrics text instead (§5.9)' },
  strict: { help: 'fail on a broken SHOULD too' },
  json: { help: 'write the report as JSON' },
} as const;

/** Broken by input with nothing in it to check. */
const HAS_RECORDS: Rule = {
  id: 'no-records',
  level: 'MUST',
  section: '§4.10',
  problem: 'The input has no records',
  mend: 'Check the path, the level, and whether the logs go to stderr (2>&1); for Prometheus text, add --metrics',
};

function deploymentsOf(profile: string | undefined, isMetrics: boolean | undefined): Deployment[] {
  if (profile === undefined) return ['any'];
  if (isMetrics) throw new UsageError('--profile is for logs; leave it out with --metrics');
  const name = profile.toLowerCase();
  if (name !== 'k8s' && name !== 'hpc') throw new UsageError(`--profile "${profile}" is unknown; use k8s or hpc`);
  return ['any', name];
}

async function run(values: Values<typeof FLAGS>, findInputs: () => Input[]): Promise<void> {
  const checkRecord = recordChecker(scrubber, deploymentsOf(values.profile, values.metrics));
  const report = new Report(values.metrics ? 'sample' : 'record', values.strict === true);

  const empty: string[] = [];
  for (const input of findInputs()) {
    report.file = input.name;
    const before = report.checked;
    const check = values.metrics ? new MetricsCheck(report) : new LogCheck(checkRecord, report);
    for await (const _ of readLines(input, (line) => check.push(line), report.unreadable));
    check.end();
    if (report.checked === before) empty.push(input.name);
  }
  // One empty file among others is usual just after a rotation.
  for (const file of empty) {
    report.file = file;
    if (report.checked > 0) note(`${file}: there is nothing to check in it`);
    else report.add(HAS_RECORDS, 'there is nothing to check', 1);
  }

  if (!report.passed) process.exitCode = 1;
  await writeOutput(values.json ? report.toJson() : report.toText(painter(wantsColor(() => process.stdout.isTTY))));
}

/** `barograph check`. */
export const check: Command<typeof FLAGS> = { about: ABOUT, flags: FLAGS, notes: NOTES, run };
