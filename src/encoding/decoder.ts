import type { LogRecord, LogValues } from '../record/record.js';
import type { EncodedResource } from './encoder.js';

/** Turns the lines of one resource into frozen records, so that no sink can change what the next one gets. */
export class Decoder {
  /** The one object that all the records share. */
  readonly resource: LogValues;
  private readonly fragment: string;

  constructor({ bytes, json }: EncodedResource) {
    this.resource = freeze(JSON.parse(json));
    this.fragment = `${bytes.toString()}{`;
  }

  decode(line: string): LogRecord {
    // The fragment has bare quotes, so it cannot occur inside the body. Leaving it out saves parsing it each time.
    const record = JSON.parse(line.replace(this.fragment, ',"resource":0,"attributes":{'));
    record.resource = this.resource;
    freeze(record.attributes);
    return Object.freeze(record);
  }
}

function freeze<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  for (const member of Object.values(value)) freeze(member);
  return Object.freeze(value);
}
