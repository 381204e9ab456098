export { otelBridge } from './bridge.js';
export { captureOtelLogs } from './global-provider.js';
export { type OtelSinkOptions, otelSink } from './otel-sink.js';
export { type OtlpSinkOptions, otlpSink } from './otlp/otlp-sink.js';
