import type { MetricsRegistry } from './metrics.js';
import type { MetricType } from './standard.js';

/** The label that tells the processes of one service apart. */
const PROCESS_LABEL = 'process_name';

type SampleLabels = Readonly<Record<string, string | number | undefined>>;

/** One line of an exposition, in the shape that prom-client gives it. */
export interface Sample {
  /** If it is not the metric's own, such as a histogram's `…_sum`. */
  readonly metricName?: string;
  readonly labels?: SampleLabels;
  /** As text between processes, since JSON has no NaN or infinities. */
  readonly value: number | string;
  readonly exemplar?: { readonly labelSet: SampleLabels; readonly value: number; readonly timestamp: number } | null;
}

/** A metric's values at one moment. */
export interface Snapshot {
  readonly name: string;
  readonly help: string;
  readonly type: MetricType;
  readonly values: readonly Sample[];
}

/** Reads all the metrics that are to be exposed. */
export type Collect = () => Promise<Snapshot[]>;

/** Reads a registry. Writing OpenMetrics removes `_total` from its counters' names for good, so this puts it back. */
export async function snapshotsOf(registry: MetricsRegistry): Promise<Snapshot[]> {
  const mayBeRenamed = registry.contentType.startsWith('application/openmetrics-text');
  return ((await registry.getMetricsAsJSON()) as Snapshot[]).map(({ name, help, type, values = [] }) => {
    const isRenamed = mayBeRenamed && type === 'counter' && !name.endsWith('_total');
    return { name: isRenamed ? `${name}_total` : name, help, type, values };
  });
}

/** The snapshots, with each sample changed. */
export const mapSamples = (snapshots: readonly Snapshot[], change: (sample: Sample) => Sample): Snapshot[] =>
  snapshots.map((snapshot) => ({ ...snapshot, values: snapshot.values.map(change) }));

/** Labels each sample with its process. A label that has that name already is renamed, as Prometheus would do. */
export function ofProcess(snapshots: readonly Snapshot[], processName: string): Snapshot[] {
  return mapSamples(snapshots, (sample) => {
    const { [PROCESS_LABEL]: own, ...labels } = sample.labels ?? {};
    const renamed = own === undefined ? undefined : { [`exported_${PROCESS_LABEL}`]: own };
    return { ...sample, labels: { ...labels, ...renamed, [PROCESS_LABEL]: processName } };
  });
}

/** One snapshot for each name. Where processes disagree on a metric's type, as during a deployment, the first wins. */
export function merged(snapshots: readonly Snapshot[]): Snapshot[] {
  const byName = new Map<string, Snapshot>();
  for (const snapshot of snapshots) {
    const first = byName.get(snapshot.name) ?? { ...snapshot, values: [] };
    if (first.type !== snapshot.type) continue;
    byName.set(first.name, { ...first, values: first.values.concat(snapshot.values) });
  }
  return [...byName.values()];
}
