// An HPC job: `node examples/batch-job/main.js t2m msl`. Its log file, metrics and spool go in OUTPUT_DIRECTORY.
// Outside a clone, install barograph and prom-client, in a project with "type": "module".
// With OTEL_EXPORTER_OTLP_ENDPOINT set it exports too, and sends what an earlier job could not.
import { join } from 'node:path';
import { createLogging, fileSink, stderrSink, withContext } from 'barograph';
import { createMetrics } from 'barograph/metrics';
import { otlpSink } from 'barograph/otel';

const { OUTPUT_DIRECTORY = 'output', SLURM_JOB_ID = 'local', SLURM_PROCID = '0', ...variables } = process.env;
// node_exporter needs a file and a process name for each task. The next job reuses them, so they hold no job id.
const task = ['regrid', variables.SLURM_ARRAY_TASK_ID, SLURM_PROCID].filter(Boolean).join('-');
const MEANS = new Map([
  ['t2m', 288],
  ['msl', 101_325],
]);

const sinks = [
  fileSink({ path: join(OUTPUT_DIRECTORY, `regrid-${SLURM_JOB_ID}-${SLURM_PROCID}.jsonl`) }),
  // A captured crash goes only to the sinks. This one shows it in the job's own output.
  stderrSink({ level: 'fatal' }),
];
if (variables.OTEL_EXPORTER_OTLP_ENDPOINT || variables.OTEL_EXPORTER_OTLP_LOGS_ENDPOINT) {
  sinks.push(otlpSink({ spool: { directory: join(OUTPUT_DIRECTORY, 'spool') } }));
}
const service = { name: 'regrid', version: '1.0.0' };
// Under Slurm or PBS, every record gets the scheduler's id as `job.id`; with TRACEPARENT set, it gets those trace ids.
// With debugOnError, a field that fails brings its DEBUG records, though the level is INFO.
const logging = createLogging({ service, sinks, captureCrashes: true, debugOnError: true });
const { logger } = logging;
const metrics = createMetrics(logging, { processMetrics: false, processName: task });
const points = metrics.counter({ name: 'regrid_points_total', help: 'Grid points written.', labels: ['field'] });

/** Halves the resolution of a made-up field along one circle of latitude. */
function regrid(field) {
  logger.debug('Reading the field', { known: [...MEANS.keys()] });
  if (!MEANS.has(field)) throw new RangeError(`There is no field "${field}"`);
  const fine = Array.from({ length: 720 }, (_, index) => MEANS.get(field) + Math.sin((index * Math.PI) / 360));
  const coarse = Array.from({ length: 360 }, (_, index) => (fine[2 * index] + fine[2 * index + 1]) / 2);
  points.inc({ field }, coarse.length);
  logger.info('Field regridded', { 'event.name': 'field.regrid.completed', points: coarse.length });
}

/** Each field is a unit of work. Its error is logged inside it, where its DEBUG records are held. */
function regridOrReport(field) {
  try {
    regrid(field);
  } catch (error) {
    logger.error('Field failed', { 'event.name': 'field.regrid.failed', error });
    throw error;
  }
}

try {
  metrics.job('regrid', () => {
    for (const field of process.argv.slice(2)) withContext({ field }, () => regridOrReport(field), { inherit: false });
  });
  logger.info('Job completed', { 'event.name': 'job.run.completed' });
} catch (error) {
  // A stack is written once, so this record has the error's type and message only.
  logger.error('Job failed', { 'event.name': 'job.run.failed', error });
  process.exitCode = 1;
}

// Closed first, so that the metrics tell what is left in the spool.
await logging.close();
await metrics.writeTextFile(join(OUTPUT_DIRECTORY, `${task}.prom`));
