// The API's and the SDK's interfaces, as far as we use them. Written out, they fit every supported version, and compile
// with none installed.

export type HrTime = [seconds: number, nanoseconds: number];

interface SpanContext {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

interface Context {
  getValue(key: symbol): unknown;
}

/** A record in the form of the SDK's `ReadableLogRecord`. */
export interface OtelRecord {
  readonly hrTime: HrTime;
  readonly hrTimeObserved: HrTime;
  readonly spanContext?: SpanContext | undefined;
  readonly severityText?: string | undefined;
  readonly severityNumber?: number | undefined;
  readonly body?: unknown;
  readonly eventName?: string | undefined;
  readonly resource: { readonly attributes: Readonly<Record<string, unknown>> };
  readonly instrumentationScope: { readonly name: string; readonly version?: string | undefined };
  readonly attributes: Readonly<Record<string, unknown>>;
  readonly droppedAttributesCount: number;
}

/** The SDK's `LogRecordExporter`. A result's `code` is 0 for success. */
export interface OtelExporter {
  export(records: OtelRecord[], done: (result: { code: number; error?: Error | undefined }) => void): void;
  shutdown(): Promise<void>;
}

/** The SDK's `LogRecordProcessor`. */
export interface OtelProcessor {
  onEmit(record: OtelRecord, context?: Context): void;
  enabled(options: { instrumentationScope: { readonly name: string }; severityNumber?: number | undefined }): boolean;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
}

/** A `LoggerProvider`, of the SDK or of either logs API. */
export interface OtelLoggerProvider {
  getLogger(name: string): { emit(record: object): void };
  forceFlush?(): Promise<void>;
}
