import type * as Prom from 'prom-client';
import { REQUEST_OBSERVER } from '../internal/globals.js';
import { checkOptions, checkType, checkWholeNumber } from '../internal/option-checks.js';
import { type Logging, redactorOf } from '../logging/handle.js';
import { ENVIRONMENT } from '../record/resource.js';
import { createRedactor } from '../redaction/create-redactor.js';
import { redactedValue } from '../redaction/redactor.js';
import { isClusterWorker, joinCluster } from './cluster.js';
import { FORMATS, type Format } from './exposition.js';
import { define, type MetricsSettings } from './families.js';
import { collectedGauge } from './gauges.js';
import { defineHealth } from './health.js';
import { defineJobs } from './jobs.js';
import { labelText, printable, unfitKind } from './label-values.js';
import type { CreatedMetrics, Definers, Metrics, MetricsOptions } from './metrics.js';
import { defineOperations } from './operations.js';
import { loadClient } from './peers.js';
import { defineProcessMetrics } from './process-metrics.js';
import { push } from './push.js';
import { counterOf, distributionOf } from './recording.js';
import { scrapeHandler } from './scrape-handler.js';
import type { LabelTexts } from './series.js';
import { type Collect, ofProcess, snapshotsOf } from './snapshot.js';
import { DEFAULT_MAX_SERIES } from './standard.js';
import { textFileWriter } from './text-file.js';

type Source = Pick<Logging, 'logger' | 'resource' | 'stats'>;

function identityOf({ resource }: Source): LabelTexts {
  const label = (attribute: string): string => printable(labelText(resource[attribute]) ?? '');
  const environment = label(ENVIRONMENT);
  return { service: label('service.name'), ...(environment && { environment }) };
}

function checkProcessName(name: string | undefined): void {
  checkType('createMetrics processName', name, 'string');
  const kind = name === '' ? 'empty' : name && unfitKind('process_name', name);
  if (kind) throw new TypeError(`createMetrics processName is ${kind}; use a name that stays the same after a restart`);
}

function settingsOf(logging: Source, options: MetricsOptions): MetricsSettings {
  if (typeof logging?.stats !== 'function' || !logging.resource || !logging.logger) {
    throw new TypeError('createMetrics needs the result of createLogging first: the whole of it, not its logger');
  }
  checkOptions('createMetrics', options, ['registry', 'maxSeries', 'processMetrics', 'processName', 'cluster']);
  checkWholeNumber('createMetrics maxSeries', options.maxSeries, 1);
  checkType('createMetrics processMetrics', options.processMetrics, 'boolean');
  checkType('createMetrics cluster', options.cluster, 'boolean');
  checkProcessName(options.processName);
  const client = loadClient();
  const { registry = new client.Registry(), maxSeries = DEFAULT_MAX_SERIES } = options;
  if (typeof registry?.registerMetric !== 'function') {
    throw new TypeError('createMetrics registry must be a Registry of prom-client or @prometheus-io/client');
  }
  return {
    client,
    registry: registry as Prom.Registry,
    identity: identityOf(logging),
    maxSeries,
    redactor: redactorOf(logging) ?? createRedactor(),
    logger: logging.logger.scope('barograph.metrics'),
  };
}

/** The application's metrics and the baseline are defined alike, but a built-in one gives way to another. */
const definersOf = (settings: MetricsSettings, isBuiltIn: boolean): Definers => ({
  counter: (given) => counterOf(define(settings, 'counter', given, isBuiltIn)),
  gauge: (given) => collectedGauge(define(settings, 'gauge', given, isBuiltIn), given, settings.logger),
  histogram: (given) => distributionOf(define(settings, 'histogram', given, isBuiltIn)),
  summary: (given) => distributionOf(define(settings, 'summary', given, isBuiltIn)),
});

/** What every way of exposure reads: this process's metrics, or the whole cluster's. */
function collectorOf(
  { registry, redactor, logger }: MetricsSettings,
  { cluster, processName }: MetricsOptions,
): Collect {
  const name = processName && printable(redactedValue(redactor, 'process_name', processName));
  const collectOwn: Collect = () => snapshotsOf(registry);
  if (cluster) return joinCluster(collectOwn, name, logger);
  return name ? async () => ofProcess(await collectOwn(), name) : collectOwn;
}

/**
 * Sets up Prometheus metrics that keep §5, with the baseline of §5.6 and the logger's own health. It needs the
 * package prom-client, or its successor @prometheus-io/client. Throws on a wrong option.
 *
 * @example
 * const metrics = createMetrics(logging);
 * await metrics.operation('transfer', () => transfer(file));
 * app.get('/metrics', metrics.handler);
 */
export function createMetrics(logging: Source, options?: MetricsOptions): CreatedMetrics;
/** A call takes the first signature and `ReturnType` the last, so users' own objects of that type need no new methods. */
export function createMetrics(logging: Source, options?: MetricsOptions): Metrics;
export function createMetrics(logging: Source, options: MetricsOptions = {}): CreatedMetrics {
  const settings = settingsOf(logging, options);
  const builtIn = definersOf(settings, true);
  const { operation, observer } = defineOperations(builtIn);
  const job = defineJobs(builtIn, settings.logger);
  defineHealth(settings, logging);
  if (options.processMetrics !== false) defineProcessMetrics(settings);

  const collect = collectorOf(settings, options);
  async function text(format: Format = 'prometheus'): Promise<string> {
    if (Object.hasOwn(FORMATS, format)) return FORMATS[format].write(await collect());
    throw new TypeError('metrics.text takes "prometheus", "openmetrics" or nothing');
  }

  let mayBeOneOfMany = options.cluster === undefined && options.processName === undefined;
  function scrape(format: Format): Promise<string> {
    if (mayBeOneOfMany && isClusterWorker()) {
      settings.logger.warn(
        'A scrape shows only the worker that answers it: set cluster: true in the primary and the workers, ' +
          'or cluster: false if each worker has its own port',
        { 'event.name': 'metrics.scrape.partial' },
      );
    }
    mayBeOneOfMany = false;
    return text(format);
  }

  const metrics: CreatedMetrics = {
    ...definersOf(settings, false),
    operation: operation as Metrics['operation'],
    job: job as Metrics['job'],
    text,
    handler: scrapeHandler(scrape, settings.logger),
    writeTextFile: textFileWriter(text, settings.logger),
    push: (pushOptions) => push(settings, pushOptions, text),
  };
  return Object.assign(metrics, { [REQUEST_OBSERVER]: observer });
}
