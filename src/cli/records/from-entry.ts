import { isGiven, isSpanId, isTraceId } from '../../contract/fields.js';
import { NO_MESSAGE } from '../../contract/placeholders.js';
import type { BlissDiagnostic, BlissDone } from '../../formatters/bliss/parser.js';
import type { BlissAttributes } from '../../library/diagnostics.js';
import { DONE, severityOfCall } from '../../library/severity.js';
import { type Draft, withAttributes } from '../../mapping/draft.js';
import { fromJson } from '../../mapping/from-json.js';
import { JOURNAL } from '../../mapping/json-formats.js';
import { parseObject } from '../../mapping/json-value.js';
import { pinsDown, sourceTimeOf } from '../../mapping/times.js';
import type { Entry } from '../input/entry.js';
import type { TextFormat } from '../text/patterns.js';

function fromBliss(log: BlissDiagnostic | BlissDone): Draft {
  if (log.kind === 'done') {
    const attributes: BlissAttributes = { 'bliss.target': log.target, 'bliss.done': true };
    return { time: undefined, severityNumber: DONE, body: log.message || NO_MESSAGE, resource: {}, attributes };
  }
  const { code, target, level, title, description } = log;
  // Our formatter gives an ordinary record's time and ids a line each, one after the other.
  const [, time, traceId, spanId] = /^time: (.+)(?:\ntraceId: (.+)\nspanId: (.+))?/m.exec(description) ?? [];
  const attributes: BlissAttributes = { 'bliss.code': code, 'bliss.target': target, 'bliss.description': description };
  return {
    time: time?.includes(':') ? sourceTimeOf(time) : undefined,
    ...(isTraceId(traceId) && isSpanId(spanId) && { traceId, spanId }),
    severityNumber: severityOfCall(level),
    body: title || NO_MESSAGE,
    resource: {},
    attributes,
  };
}

/**
 * A record from syslog or the journal whose message may itself be a logger's record. That says more than the header,
 * which then only fills in.
 */
export function withInnerRecord(outer: Draft, readText: TextFormat): Draft {
  const message = outer.body.trimStart();
  const object = message[0] === '{' ? parseObject(message) : undefined;
  const [inner, second] = object ? fromJson(object.fields, object.displaced) : [readText(message)];
  if (!inner || second) return { ...outer, isOutputLine: !outer.body.includes('\n') };
  const { severityNumber, levelDoubt } = inner.levelDoubt && !outer.levelDoubt ? outer : inner;
  const isOuterBetter = !inner.time || pinsDown(outer.time, inner.time);
  return {
    ...inner,
    time: isOuterBetter ? outer.time : inner.time,
    severityNumber,
    levelDoubt,
    resource: {
      ...outer.resource,
      ...Object.fromEntries(Object.entries(inner.resource).filter(([, value]) => isGiven(value))),
    },
    attributes: withAttributes(inner.attributes, outer.attributes),
  };
}

/** The records that an entry stands for; none if it is text, or JSON that is no log. `readText` reads a message. */
export function draftsOf(entry: Entry, readText: TextFormat): Draft[] {
  if (entry.kind === 'text') return [];
  if (entry.kind === 'bliss') return [fromBliss(entry.log)];
  if (entry.kind === 'syslog') return [withInnerRecord(entry.draft, readText)];
  const { fields, displaced } = entry.object;
  const drafts = fromJson(fields, displaced);
  return JOURNAL.recognises(fields) ? drafts.map((draft) => withInnerRecord(draft, readText)) : drafts;
}
