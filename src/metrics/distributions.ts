import type { Definition } from './definition.js';
import type { Client } from './peers.js';
import type { LabelTexts } from './series.js';
import type { Sample } from './snapshot.js';

/** A summary's quantiles cover the last ten minutes, and not the whole life of the process. */
const SUMMARY_WINDOW = { maxAgeSeconds: 600, ageBuckets: 5 };

/** What one series of a histogram or a summary has observed. */
export interface Observations {
  observe(value: number): void;
  samples(labels: LabelTexts): Sample[] | Promise<Sample[]>;
}

/** Counted here, since prom-client would check and hash the labels again, which is most of what it spends. */
function bucketCounts(name: string, bounds: readonly number[]): Observations {
  // One for each bucket alone, and a last one for what is above them all.
  const counts = new Float64Array(bounds.length + 1);
  // A field is updated in place, while a captured variable would allocate for each new fraction.
  const total = { sum: 0 };
  return {
    observe(value) {
      let at = 0;
      while (at < bounds.length && value > (bounds[at] as number)) at++;
      counts[at] = (counts[at] as number) + 1;
      total.sum += value;
    },
    samples(labels) {
      let count = 0;
      const buckets = Array.from(counts, (inBucket, at): Sample => {
        count += inBucket;
        return { metricName: `${name}_bucket`, labels: { le: bounds[at] ?? '+Inf', ...labels }, value: count };
      });
      return [
        ...buckets,
        { metricName: `${name}_sum`, labels, value: total.sum },
        { metricName: `${name}_count`, labels, value: count },
      ];
    },
  };
}

/** An empty series of a histogram or a summary. */
export function newObservations(client: Client, { name, help, buckets, quantiles = [] }: Definition): Observations {
  if (buckets) return bucketCounts(name, buckets);
  // A client's summary for each series: its own keys for labels would merge series whose values hold `,` or `|`.
  const summary = new client.Summary({ name, help, percentiles: [...quantiles], ...SUMMARY_WINDOW, registers: [] });
  return {
    observe: (value) => summary.observe(value),
    async samples(labels) {
      const { values } = await summary.get();
      return values.map((sample) => ({ ...sample, labels: { ...sample.labels, ...labels } }));
    },
  };
}
