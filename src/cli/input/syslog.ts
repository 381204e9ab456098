import { NO_MESSAGE } from '../../contract/placeholders.js';
import { INFO } from '../../library/severity.js';
import { type Draft, withAttributes } from '../../mapping/draft.js';
import { QUOTED } from '../../mapping/json-value.js';
import { syslogScale } from '../../mapping/levels.js';
import { asProcessId } from '../../mapping/source.js';
import { sourceTimeOf } from '../../mapping/times.js';

/** The count before the priority is RFC 6587's, from a capture of a TCP stream. */
const HEADER = /^\s*(?:\d+ )?<(\d{1,3})>1 (\S+) (\S+) (\S+) (\S+) (\S+) (?=-|\[)/;
const ELEMENT = /\[([^\s="\]]+)/y;
const PARAMETER = new RegExp(String.raw` ([^\s="\]]+)=(${QUOTED})`, 'y');
/** The last severity of the last facility. */
export const HIGHEST_PRIORITY = 191;

/** Each element's parameters under its id. A parameter that is repeated has a list. */
type StructuredData = Record<string, Record<string, string | string[]>>;

/** Adds the element at `start`, and gives the index after it; 0 if it is malformed. */
function readElement(line: string, start: number, data: StructuredData): number {
  ELEMENT.lastIndex = start;
  const id = ELEMENT.exec(line)?.[1];
  if (!id) return 0;
  const parameters: StructuredData[string] = data[id] ?? Object.create(null);
  data[id] = parameters;
  for (PARAMETER.lastIndex = ELEMENT.lastIndex; line[PARAMETER.lastIndex] !== ']'; ) {
    const [, name, quoted] = PARAMETER.exec(line) ?? [];
    if (!name || !quoted) return 0;
    const value = quoted.slice(1, -1).replace(/\\(["\\\]])/g, '$1');
    const earlier = parameters[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else parameters[name] = earlier === undefined ? value : [earlier, value];
  }
  return PARAMETER.lastIndex + 1;
}

/** Reads a line as RFC 5424, if it is. */
export function parseSyslog(line: string): Draft | undefined {
  const header = HEADER.exec(line);
  const priority = Number(header?.[1]);
  if (!header || priority > HIGHEST_PRIORITY) return undefined;

  let position = header[0].length;
  const data: StructuredData | undefined = line[position] === '[' ? Object.create(null) : undefined;
  if (!data) position++;
  else while (position > 0 && line[position] === '[') position = readElement(line, position, data);
  if (position === 0 || (position < line.length && line[position] !== ' ')) return undefined;

  const [written, host, service, procid, msgid] = header.slice(2).map((field) => (field === '-' ? undefined : field));
  const time = sourceTimeOf(written);
  const pid = asProcessId(procid);
  const message = line.slice(position + 1).replace(/^\ufeff/, '');
  const optional = {
    'syslog.timestamp': time ? undefined : written,
    'syslog.procid': pid ? undefined : procid,
    'syslog.msgid': msgid,
    'syslog.structured_data': data,
  };
  return {
    time,
    severityNumber: syslogScale(priority & 7) ?? INFO,
    body: message.trimEnd() || NO_MESSAGE,
    resource: { 'service.name': service, 'host.name': host, 'process.pid': pid },
    attributes: withAttributes({ 'syslog.facility': priority >> 3 }, optional),
  };
}
