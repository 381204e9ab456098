import type { LogRecord, LogValues } from '../record/record.js';
import type { EncodedResource } from './encoder.js';

/** Turns the lines of one resource into frozen records, so that no sink can change what the next one gets. */
export interface Decoder {
  /** The one object that all the records share. */
  readonly resource: LogValues;
  decode(line: string): LogRecord;
}

/** A decoder for lines that were made with this resource. */
export function createDecoder({ json }: EncodedResource): Decoder {
  const fragment = `,"resource":${json},"attributes":{`;
  const resource: LogValues = freeze(JSON.parse(json));
  return {
    resource,
    decode(line) {
      // The fragment has bare quotes, so it cannot occur inside the body. Leaving it out saves parsing it each time.
      const record = JSON.parse(line.replace(fragment, ',"resource":0,"attributes":{'));
      record.resource = resource;
      freeze(record.attributes);
      return Object.freeze(record);
    },
  };
}

function freeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  for (const member of Object.values(value)) freeze(member);
  return Object.freeze(value);
}
