import type {
  Counter,
  Distribution,
  Gauge,
  GaugeDefinition,
  HistogramDefinition,
  LabelValue,
  MetricDefinition,
  SummaryDefinition,
} from './instruments.js';

/** A `Registry` of prom-client or its successor, by its shape, so that these types compile without either. */
export interface MetricsRegistry {
  readonly contentType: string;
  getMetricsAsJSON(): Promise<unknown[]>;
  registerMetric(metric: never): void;
}

/** The options of `createMetrics`. */
export interface MetricsOptions {
  /** The application's own registry. Its other metrics are exposed too, and its settings are left alone. */
  readonly registry?: MetricsRegistry | undefined;
  /** How many series a metric may have, unless its definition says otherwise; 2,000 by default. */
  readonly maxSeries?: number | undefined;
  /** `false` leaves out CPU, memory, start time, garbage collection and the event loop. */
  readonly processMetrics?: boolean | undefined;
  /** Tells this process from the service's others, as the label `process_name` on all that it exposes. */
  readonly processName?: string | undefined;
  /** Set it in the primary and in every worker of `node:cluster`: each then exposes the metrics of them all. */
  readonly cluster?: boolean | undefined;
}

/** The options of `metrics.job`. */
export interface JobOptions {
  /** When the job was queued: a Date, or epoch milliseconds. Without it, no wait is recorded. */
  readonly queuedAt?: Date | number | undefined;
}

/** The options of `metrics.push`. */
export interface PushOptions {
  /** The Pushgateway's address. A user name and password in it are sent as basic authentication. */
  readonly url: string;
  /** The `job` label; by default the service's name. */
  readonly job?: string | undefined;
  /** More labels that, with `job`, name the group that this push replaces. */
  readonly grouping?: Readonly<Record<string, LabelValue>> | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** The limit for the whole exchange; 10,000 by default. */
  readonly timeoutMs?: number | undefined;
}

interface ScrapeResponse {
  readonly headersSent: boolean;
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: string): unknown;
}

/** A request handler for `node:http`, `node:http2`, Express and Fastify. */
export type ScrapeHandler = (
  request: { readonly method?: string | undefined; readonly headers: { readonly accept?: string | undefined } },
  response: ScrapeResponse | { readonly raw: ScrapeResponse },
) => Promise<void>;

/** An application's metrics. A definition that breaks §5.3 to §5.5 throws. The methods work when destructured. */
export interface Metrics {
  counter<const Label extends string = never>(definition: MetricDefinition<Label>): Counter<Label>;
  gauge<const Label extends string = never>(definition: GaugeDefinition<Label>): Gauge<Label>;
  histogram<const Label extends string = never>(definition: HistogramDefinition<Label>): Distribution<Label>;
  summary<const Label extends string = never>(definition: SummaryDefinition<Label>): Distribution<Label>;
  /** Runs a function as one operation of the service (§5.6), and passes on its result or its error. */
  operation<Result>(name: string, run: () => PromiseLike<Result>): Promise<Result>;
  operation<Result>(name: string, run: () => Result): Result;
  /** Runs a function as one batch job (§5.6), and passes on its result or its error. */
  job<Result>(name: string, run: () => PromiseLike<Result>, options?: JobOptions): Promise<Result>;
  job<Result>(name: string, run: () => Result, options?: JobOptions): Result;
  /** All metrics, by default as Prometheus text. */
  text(format?: 'prometheus' | 'openmetrics'): Promise<string>;
  /** Serves `/metrics`: Prometheus text or OpenMetrics, by the Accept header. */
  readonly handler: ScrapeHandler;
  /** Replaces a `.prom` file in one step, for the textfile collector of node_exporter. */
  writeTextFile(path: string): Promise<void>;
  /** Sends all metrics to a Pushgateway. Rejects if they were not accepted. */
  push(options: PushOptions): Promise<void>;
}

/** What `createMetrics` gives: its gauges have the methods that `Gauge` leaves optional. */
export type CreatedMetrics = {
  gauge<const Label extends string = never>(definition: GaugeDefinition<Label>): Required<Gauge<Label>>;
} & Metrics;

/** The methods that define a metric. */
export type Definers = Pick<CreatedMetrics, 'counter' | 'gauge' | 'histogram' | 'summary'>;
