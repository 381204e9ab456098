import { readText } from '../internal/safe-read.js';
import type { LogValues } from '../record/record.js';
import type { HrTime } from './sdk-types.js';

/** The attributes that OTLP has fields for, and the scope of a record that names none. */
export const SCOPE_KEY = 'code.target';
export const EVENT_NAME_KEY = 'event.name';
export const DEFAULT_SCOPE = 'barograph';

/** The name of a record's instrumentation scope. */
export const scopeNameOf = (attributes: LogValues): string => readText(attributes, SCOPE_KEY) || DEFAULT_SCOPE;

/** What goes in the `EventName` field, to which OpenTelemetry has moved §4's attribute. */
export const eventNameOf = (attributes: LogValues): string | undefined =>
  readText(attributes, EVENT_NAME_KEY) || undefined;

/** Epoch milliseconds as seconds and nanoseconds. */
export const hrTimeOf = (time: number): HrTime => [Math.floor(time / 1000), Math.floor(time % 1000) * 1e6];

/** Whole epoch milliseconds. */
export const millisecondsOf = ([seconds, nanoseconds]: HrTime): number =>
  seconds * 1000 + Math.floor(nanoseconds / 1e6);
