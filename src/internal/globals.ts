// Each entry is a bundle, in two builds, and a process may hold several installed copies. Whatever they must agree
// on is under a registered symbol in this file. Released copies use these names too: never change what one stands for.

/** On `globalThis`: the ambient context. */
export const CONTEXT: unique symbol = /* @__PURE__ */ Symbol.for('barograph.context');
/** On `globalThis`: the calls of sinks and of `onError` that led to the running code. */
export const GUARDED_CALLS: unique symbol = /* @__PURE__ */ Symbol.for('barograph.guardedCalls.2');
/** On `globalThis`: the texts of recent records, while the console is captured. */
export const RECENT_OUTPUT: unique symbol = /* @__PURE__ */ Symbol.for('barograph.recentOutput');
/** On `globalThis`: the exit tasks, so that there is one `exit` listener. */
export const EXIT: unique symbol = /* @__PURE__ */ Symbol.for('barograph.exit');
/** On `globalThis`: the `Logging` instances that capture crashes, so that there is one listener. */
export const CRASH_CAPTURES: unique symbol = /* @__PURE__ */ Symbol.for('barograph.crashCaptures');
/** On `globalThis`: what OTLP sinks do at `beforeExit`, so that there is one listener. */
export const FINAL_DRAINS: unique symbol = /* @__PURE__ */ Symbol.for('barograph.finalDrains');
/** On `globalThis`: for each stream, the sinks that must hear of its errors. */
export const STREAM_TRACKERS: unique symbol = /* @__PURE__ */ Symbol.for('barograph.streamTrackers');
/** On `globalThis`: the record that an OpenTelemetry bridge is writing. */
export const BRIDGE_STATE: unique symbol = /* @__PURE__ */ Symbol.for('barograph.otelCrossing');
/** On `globalThis`: where every 1.x copy of the OpenTelemetry API keeps what has been registered with it. */
export const OTEL_REGISTRY: unique symbol = /* @__PURE__ */ Symbol.for('opentelemetry.js.api.1');
/** In an OpenTelemetry context: the active span. */
export const OTEL_SPAN: unique symbol = /* @__PURE__ */ Symbol.for('OpenTelemetry Context Key SPAN');
/** In an OpenTelemetry context: what `suppressTracing` of @opentelemetry/core sets. */
export const SUPPRESS_TRACING: unique symbol = /* @__PURE__ */ Symbol.for(
  'OpenTelemetry SDK Context Key SUPPRESS_TRACING',
);
/** In an OpenTelemetry context: the record was emitted by `otelSink`. */
export const FROM_BAROGRAPH: unique symbol = /* @__PURE__ */ Symbol.for('barograph.otelSink');

/** On a context frame: it is a request's. */
export const REQUEST: unique symbol = /* @__PURE__ */ Symbol.for('barograph.request');
/** On a built-in sink: its driver. To a copy that knows another version of the interface, it is a custom sink. */
export const SINK_DRIVER: unique symbol = /* @__PURE__ */ Symbol.for('barograph.sinkDriver.4');
/** On a `Logging` instance, and on a logger that `scope` gave: its redactor. */
export const REDACTOR: unique symbol = /* @__PURE__ */ Symbol.for('barograph.redactor');
/** On a logger that `scope` gave: flushes its sinks, as `fatal` does. */
export const FLUSH: unique symbol = /* @__PURE__ */ Symbol.for('barograph.flush');
/** On an `uncaughtException` listener: it is that of `captureCrashes`, and not the application's. */
export const CRASH_LISTENER: unique symbol = /* @__PURE__ */ Symbol.for('barograph.crashListener');
/** On a formatter: it gives the line that the encoder has already made, so a sink can skip calling it. */
export const JSON_FORMATTER: unique symbol = /* @__PURE__ */ Symbol.for('barograph.jsonFormatter');
/** On a formatter: it can make a version of itself for one destination. */
export const FORMATTER_FOR: unique symbol = /* @__PURE__ */ Symbol.for('barograph.formatterFor');
/** On an HTTP request: its state, so that it gets one record however many middlewares handle it. */
export const EXCHANGE: unique symbol = /* @__PURE__ */ Symbol.for('barograph.exchange');
/** On an HTTP request: what follows it through Express's routers. */
export const ROUTE_FOLLOWER: unique symbol = /* @__PURE__ */ Symbol.for('barograph.routeFollower');
/** On a `Metrics`: what request logging reports to. */
export const REQUEST_OBSERVER: unique symbol = /* @__PURE__ */ Symbol.for('barograph.requestObserver');
/** On a registered metric: its family, and whether it is one of ours. */
export const METRIC_FAMILY: unique symbol = /* @__PURE__ */ Symbol.for('barograph.metricFamily');
export const BUILT_IN_METRIC: unique symbol = /* @__PURE__ */ Symbol.for('barograph.builtInMetric');

/** The value on `globalThis` under this key; the first copy to ask makes it. */
export function sharedGlobal<Value>(key: symbol, create: () => Value): Value {
  const shared = globalThis as Record<symbol, Value | undefined>;
  shared[key] ??= create();
  return shared[key];
}
