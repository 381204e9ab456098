import { Dispatcher, type DispatcherHost } from '../delivery/dispatcher.js';
import { copyOf, type Entry, entryWithText } from '../delivery/entry.js';
import type { ManagedSink } from '../delivery/managed-sink.js';
import { ByteWriter } from '../encoding/byte-writer.js';
import { Decoder } from '../encoding/decoder.js';
import { type EncodedAttributes, NO_ATTRIBUTES } from '../encoding/encoded-attributes.js';
import { type EncodedResource, Encoder } from '../encoding/encoder.js';
import type { WrittenStacks } from '../encoding/errors.js';
import { read } from '../internal/safe-read.js';
import { attempt } from '../library/call.js';
import type { Attributes } from '../library/logger.js';
import { DEBUG, ERROR, FATAL, INFO } from '../library/severity.js';
import { ambient, type UnitOfWork } from '../record/ambient.js';
import { isRecordTime, type SeverityText, type TraceIds } from '../record/record.js';
import { SEVERITY_TEXTS, SILENT } from '../record/severity-mapper.js';
import type { Redactor } from '../redaction/redactor.js';
import { ContextEncoder } from './context/context-encoder.js';
import { traceOf } from './context/current-context.js';
import { unitOf } from './context/frames.js';
import { HeldRecords } from './held-records.js';
import { type Policy, thresholdIn } from './level-policy.js';
import type { LoggingSettings } from './options.js';
import { LONGEST_EVENT, Throttle } from './throttle.js';

/** A value may log while it is being read, and so may a value of that call. Deeper than that, it is a loop. */
const MAX_DEPTH = 2;
const UNREAD = { arguments: '[unread: logged while being logged]' };

/** What one logger adds to its records. */
export interface Binding {
  readonly scope: string;
  readonly attributes: EncodedAttributes;
  /** The `event.name` among its attributes, for the throttle. */
  readonly event: unknown;
  /** The policy that `threshold` was looked up in. */
  policy: Policy | undefined;
  threshold: number;
}

/** The steps that every record goes through: level policy, throttle, encoding, delivery. */
export class Pipeline implements DispatcherHost {
  /** No record below this is written or held in any scope: the one comparison that a disabled call costs. */
  floor = 0;
  /** For the logger with no scope and no attributes. */
  readonly root: Binding = { scope: '', attributes: NO_ATTRIBUTES, event: undefined, policy: undefined, threshold: 0 };
  readonly dispatcher: Dispatcher;
  readonly throttle: Throttle | undefined;
  readonly redactor: Redactor;
  readonly onError: DispatcherHost['onError'];
  decoder: Decoder;
  private policy: Policy;
  private readonly encoder: Encoder;
  private encodedResource: EncodedResource;
  /** What lies under every ambient context: the scheduler's `job.id`. */
  private readonly baseAttributes: EncodedAttributes;
  private readonly contexts = new ContextEncoder((below, attributes) => this.encode(below, attributes));
  /** Present with `debugOnError`, with the attribute that marks a record as held. */
  private readonly held: { readonly records: HeldRecords; readonly mark: EncodedAttributes } | undefined;
  private readonly counts = SEVERITY_TEXTS.map(() => 0);
  private depth = 0;

  constructor(private readonly settings: LoggingSettings) {
    this.redactor = settings.redactor;
    this.onError = settings.onError;
    this.encoder = new Encoder(settings.redactor, settings.limits, settings.stackLevel);
    this.encodedResource = this.encoder.resource(settings.resource);
    this.decoder = new Decoder(this.encodedResource);
    this.baseAttributes = settings.jobId ? this.encode(NO_ATTRIBUTES, { 'job.id': settings.jobId }) : NO_ATTRIBUTES;
    this.held = settings.debugOnError
      ? { records: new HeldRecords(), mark: this.encode(NO_ATTRIBUTES, { 'logging.held': true }) }
      : undefined;
    if (settings.throttle !== undefined) this.throttle = new Throttle(settings.throttle, this.writeInternal.bind(this));
    this.dispatcher = new Dispatcher(settings.sinks, this);
    this.policy = settings.policy;
    this.setPolicy(settings.policy);
  }

  addSecret(value: string): void {
    this.redactor.addSecret(value);
    const resource = this.encoder.resource(this.settings.resource);
    if (resource.json === this.encodedResource.json) return;
    this.encodedResource = resource;
    this.decoder = new Decoder(resource);
  }

  setPolicy(policy: Policy): void {
    this.policy = policy;
    const lowest = Math.min(policy.base, ...policy.scopes.values(), this.held ? DEBUG : SILENT);
    this.floor = Math.max(lowest, this.dispatcher.floor);
  }

  /** Whether a call would be written, or held for an error. */
  enabled(binding: Binding, severity: number): boolean {
    return severity >= this.thresholdOf(binding) || (this.held !== undefined && !!this.holderOf(binding, severity));
  }

  /** Handles one log call. Never throws. */
  log(binding: Binding, severity: number, body: string, attributes: unknown): void {
    try {
      if (severity < this.thresholdOf(binding)) {
        if (this.held) this.hold(binding, severity, body, attributes);
        return;
      }
      const time = this.clockTime();
      const isAdmitted = this.throttle?.admits(severity, binding.scope, this.eventOf(binding, body, attributes), time);
      if (isAdmitted === false) return;
      if (severity < ERROR) this.write(binding.attributes, severity, body, attributes, time);
      else this.writeError(binding.attributes, severity, body, attributes, time);
    } catch (error) {
      this.dispatcher.report(error);
    }
  }

  /** Writes a record of ERROR or above, after those that were held for it. By default it goes to all sinks. */
  writeError(
    bound: EncodedAttributes,
    severity: number,
    body: string,
    given: unknown,
    time = this.clockTime(),
    sinks = this.dispatcher.sinks,
  ): void {
    if (this.held) this.writeHeld(time);
    const writers: ByteWriter[] = [];
    const encode = (written?: WrittenStacks): Entry => {
      const out = ByteWriter.take();
      writers.push(out);
      return this.record(out, bound, severity, body, given, time, written);
    };
    const entry = encode();
    this.deliver(entry, (sink) => {
      if (!sinks.includes(sink)) return undefined;
      return sink.writtenStacks ? encode(sink.writtenStacks) : entry;
    });
    for (const out of writers) out.release();
  }

  /** Writes one of our own records, which neither the level policy nor the throttle holds back. */
  writeInternal(severity: number, body: string, attributes: Attributes): void {
    this.deliver(this.internalRecord(severity, body, attributes));
  }

  /** The binding for a logger in this scope, with these attributes on top of its parent's. */
  extend(parent: Binding, added: unknown, scope: string, severity?: number): Binding {
    const event = this.throttle && (read(added, 'event.name') ?? parent.event);
    const attributes = this.encode(parent.attributes, added, severity);
    return { scope, attributes, event, policy: undefined, threshold: 0 };
  }

  /** These attributes on top of those that are encoded already. */
  encode(below: EncodedAttributes, attributes: unknown, severity?: number): EncodedAttributes {
    const readable = this.depth < MAX_DEPTH;
    this.depth++;
    try {
      return this.encoder.attributes(this.encodedResource, below, readable ? attributes : UNREAD, severity);
    } finally {
      this.depth--;
    }
  }

  internalRecord(severity: number, body: string, attributes: Attributes): Entry {
    const time = this.clockTime();
    const out = ByteWriter.take();
    this.encoder.opening(out, time, this.settings.trace);
    this.encoder.line(out, severity, body, this.encodedResource, this.baseAttributes, attributes);
    const entry = copyOf(entryIn(out, severity, time, time, this.settings.trace));
    out.release();
    return entry;
  }

  recordCounts(): Record<SeverityText, number> {
    const entries = SEVERITY_TEXTS.map((text, range) => [text, this.counts[range]]);
    return Object.fromEntries(entries);
  }

  private thresholdOf(binding: Binding): number {
    if (binding.policy !== this.policy) {
      binding.policy = this.policy;
      binding.threshold = Math.max(thresholdIn(this.policy, binding.scope), this.dispatcher.floor);
    }
    return binding.threshold;
  }

  /** The unit of work that would hold a record which the level policy discards. */
  private holderOf(binding: Binding, severity: number): UnitOfWork | undefined {
    const isHeld = severity >= this.floor && severity >= DEBUG && severity < INFO && binding.threshold < SILENT;
    return isHeld ? unitOf(ambient.frames.getStore()) : undefined;
  }

  private hold(binding: Binding, severity: number, body: string, attributes: unknown): void {
    const { held } = this;
    const unit = this.holderOf(binding, severity);
    if (!held || !unit) return;
    const bound = this.encoder.merge(binding.attributes, held.mark);
    const out = ByteWriter.take();
    held.records.add(unit, this.record(out, bound, severity, body, attributes, this.clockTime()));
    out.release();
  }

  private write(bound: EncodedAttributes, severity: number, body: string, given: unknown, time: number): void {
    const out = ByteWriter.take();
    this.deliver(this.record(out, bound, severity, body, given, time));
    out.release();
  }

  private writeHeld(clockTime: number): void {
    const unit = unitOf(ambient.frames.getStore());
    const { records = [], leftOut = 0 } = (unit && this.held?.records.take(unit)) ?? {};
    if (leftOut > 0) {
      const body = `Left out ${leftOut} earlier DEBUG ${leftOut === 1 ? 'record' : 'records'}`;
      const attributes = { 'event.name': 'logging.records.omitted', 'logging.omitted.count': leftOut };
      this.write(NO_ATTRIBUTES, Math.max(DEBUG, this.floor), body, attributes, clockTime);
    }
    for (const held of records) {
      const text = this.redactor.version === 0 ? held.text : this.encoder.withoutKnownValues(held.text);
      this.deliver(entryWithText({ ...held, clockTime }, text));
    }
  }

  /** Encodes a record with its ambient context, trace ids and time. The entry is valid until `out` is released. */
  private record(
    out: ByteWriter,
    bound: EncodedAttributes,
    severity: number,
    body: string,
    given: unknown,
    clockTime: number,
    written?: WrittenStacks,
  ): Entry {
    const { encoder, baseAttributes } = this;
    const brought = ambient.origin?.time;
    const time = isRecordTime(brought) ? brought : clockTime;
    const frame = ambient.frames.getStore();
    const ids = traceOf(frame, this.settings.trace);
    const readable = this.depth < MAX_DEPTH;
    const context = frame && readable ? this.contexts.attributesOf(frame, baseAttributes) : baseAttributes;
    const below = encoder.merge(context, bound);
    this.depth++;
    try {
      encoder.opening(out, time, ids);
      encoder.line(out, severity, body, this.encodedResource, below, readable ? given : UNREAD, written);
    } finally {
      this.depth--;
    }
    return entryIn(out, severity, time, clockTime, ids);
  }

  private deliver(entry: Entry, entryFor?: (sink: ManagedSink) => Entry | undefined): void {
    (this.counts[(entry.severityNumber - 1) >> 2] as number)++;
    this.dispatcher.deliver(entry, entryFor);
    if (entry.severityNumber >= FATAL) void this.dispatcher.flush();
  }

  private clockTime(): number {
    const { clock } = this.settings;
    if (clock === undefined) return Date.now();
    // The record matters more than the clock.
    const time = attempt(clock);
    return isRecordTime(time) ? time : Date.now();
  }

  private eventOf(binding: Binding, body: string, attributes: unknown): string {
    const named = read(attributes, 'event.name') ?? binding.event;
    const event = typeof named === 'string' ? named : body;
    return event.length <= LONGEST_EVENT ? event : Buffer.from(this.redactor.text(event, LONGEST_EVENT)).toString();
  }
}

function entryIn(out: ByteWriter, severityNumber: number, time: number, clockTime: number, ids?: TraceIds): Entry {
  const traceFlags = ids?.traceFlags ?? 0;
  return { severityNumber, time, clockTime, traceFlags, gap: undefined, bytes: out.written(), length: out.length };
}
