import { valueText } from '../formatters/value-text.js';
import { FATAL, severityNumberOf } from '../library/severity.js';
import { type Fields, fieldsIn } from './fields.js';

const MOST_STACKS = 4096;
/** With no trace or request to tie two records together, only a short time between them does. */
const SAME_FAILURE_MS = 10_000;

/** Stands in for a value of any size, so that the memory is bounded. */
function digest(value: unknown): string {
  return process.getBuiltinModule('node:crypto').hash('sha256', JSON.stringify([value]), 'base64');
}

/** Remembers recent stack traces. Separate failures at one place have equal stacks too, and are no fault. */
export class StackTraces {
  private readonly seen = new Map<string, { time: number; body: string; attributes: string }>();

  /** Whether an earlier record had this one's stack for the same failure. A FATAL record may repeat it. */
  isRepeat(record: Fields): boolean {
    const attributes = fieldsIn(record.attributes);
    const stack = attributes['exception.stacktrace'];
    const isFatal = (severityNumberOf(record.severityNumber) ?? 0) >= FATAL;
    if (typeof stack !== 'string' || !stack.includes('\n') || isFatal) return false;

    const request = record.traceId || attributes['request.id'];
    const key = digest([stack, record.resource, request, attributes['request.id'], attributes['job.id']]);
    const now = {
      time: Date.parse(valueText(record.timestamp)),
      body: digest(record.body),
      attributes: digest(attributes),
    };
    const earlier = this.seen.get(key);
    if (this.seen.size >= MOST_STACKS) this.seen.clear();
    this.seen.set(key, now);
    if (!earlier) return false;
    const isNextItem = earlier.body === now.body && earlier.attributes !== now.attributes;
    return Boolean(request) || (Math.abs(now.time - earlier.time) <= SAME_FAILURE_MS && !isNextItem);
  }
}
