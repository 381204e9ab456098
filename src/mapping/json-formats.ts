import { type Fields, fieldsIn, isFields } from '../contract/fields.js';
import { levelNumberOf, monologScale, pinoScale, pythonScale, type Scale, syslogScale } from './levels.js';
import {
  fromEcs,
  fromJava,
  fromJournal,
  fromLog4js,
  fromLogstash,
  fromLoguru,
  fromMonolog,
  fromPython,
  fromTracing,
} from './reshaping.js';
import { sourceTimeOf } from './times.js';

const LEVEL_NAMES = ['level', 'severity', 'levelname', 'level_name', 'levelName', 'log.level', 'log_level', 'loglevel'];
const LEVEL = [...LEVEL_NAMES, 'logLevel', 'lvl', 'Level', 'LogLevel', '@level', 'levelno', 'level_number'];
const BODY = ['message', 'msg', 'body', 'event', 'text', 'log', 'Message', '@message', 'textPayload'];
const TIME = ['timestamp', 'time', '@timestamp', 'ts', 'asctime', 'datetime', 'date', 't', 'Timestamp', 'Time'];
const SCOPE = ['logger', 'logger_name', 'loggerName', 'log.logger', '@module'];
const PYTHON_KEYS = ['levelname', 'levelno', 'asctime', 'exc_info', 'funcName', 'pathname', 'lineno', 'level_number'];

const hasAny = (fields: Fields, keys: readonly string[]): boolean => keys.some((key) => key in fields);
const first = (key: string, keys: readonly string[]): string[] => [...new Set([key, ...keys])];

/** Whether an object is some logger's record, and not a program's data. */
function isRecord(fields: Fields): boolean {
  if (!hasAny(fields, LEVEL))
    return BODY.some((key) => typeof fields[key] === 'string') && TIME.some((key) => sourceTimeOf(fields[key]));
  // Of an Error that is logged alone, winston's plain JSON format leaves the level and no message.
  return hasAny(fields, BODY) || hasAny(fields, TIME) || 'pid' in fields || fields.level === 'error';
}

/** winston, and the many loggers that use the usual keys: structlog, zerolog, logback's Logstash encoder. */
export const WINSTON = {
  /** Whether an object that no earlier row claims is this logger's record. */
  recognises: isRecord,
  /** Brings nested fields to the top. */
  flatten: (fields: Fields): Fields => fields,
  time: TIME,
  level: LEVEL,
  /** Without one, a level that is only a number is in doubt. */
  scale: undefined as Scale | undefined,
  body: BODY,
  /** The logger's name. */
  scope: SCOPE,
  service: ['service.name', 'service'],
  host: ['hostname'],
  pid: ['pid'],
  /** An error as an object, and a stack trace as text. */
  errors: ['err', 'error', 'exception'],
  stacks: ['stack', 'exc_info', 'exception', 'stack_trace', 'stacktrace'],
};

/** Where one logger's JSON has the parts of a record. Each list of keys is in order of preference. */
export type JsonFormat = Readonly<typeof WINSTON>;

/** pino and bunyan. Their `name` is the application's. */
export const PINO: JsonFormat = {
  ...WINSTON,
  recognises: (fields) =>
    'level' in fields && 'pid' in fields && 'hostname' in fields && 'time' in fields && !('levelname' in fields),
  time: first('time', TIME),
  level: ['level', 'severity', 'levelName'],
  scale: pinoScale,
  body: first('msg', BODY),
  scope: [],
  service: ['service.name', 'name', 'service'],
  errors: ['err', 'error'],
  stacks: ['stack'],
};

/** Go's loggers have the same keys, but only pino writes its level, time and name in this order, before the message. */
function hasPinoOrder(fields: Fields): boolean {
  const keys = Object.keys(fields);
  return keys[0] === 'level' && keys[1] === 'time' && 'name' in fields && keys.indexOf('name') < keys.indexOf('msg');
}

/** pino with its `base` or `timestamp` changed, or a record that was trimmed. */
function isLikePino(fields: Fields): boolean {
  const level = levelNumberOf(fields.level);
  if (level === undefined)
    return 'level' in fields && 'msg' in fields && (typeof fields.time === 'number' || hasPinoOrder(fields));
  return level >= 10 && level < 100 && ('msg' in fields || 'pid' in fields || typeof fields.time === 'number');
}

const isFlatTracing = ({ level, target, timestamp }: Fields): boolean =>
  typeof target === 'string' && typeof timestamp === 'string' && typeof level === 'string' && /^[A-Z]+$/.test(level);

const PYTHON: JsonFormat = {
  ...WINSTON,
  recognises: (fields) =>
    (hasAny(fields, PYTHON_KEYS) || ('created' in fields && 'name' in fields && !('time' in fields))) &&
    isRecord(fields),
  flatten: fromPython,
  time: [...TIME, 'created'],
  scale: pythonScale,
  scope: [...SCOPE, 'name'],
  pid: ['pid', 'process'],
};

/** `journalctl -o json`. */
export const JOURNAL: JsonFormat = {
  ...WINSTON,
  recognises: (fields) => '__REALTIME_TIMESTAMP' in fields || ('MESSAGE' in fields && 'PRIORITY' in fields),
  flatten: fromJournal,
  time: ['_SOURCE_REALTIME_TIMESTAMP', '__REALTIME_TIMESTAMP'],
  level: ['PRIORITY'],
  scale: syslogScale,
  body: ['MESSAGE'],
  service: ['SYSLOG_IDENTIFIER', '_SYSTEMD_UNIT', '_COMM'],
  host: ['_HOSTNAME'],
  pid: ['_PID'],
};

/** The JSON formats, except the guidelines' own and OTLP, in the order in which they are tried. */
const ROWS: readonly Partial<JsonFormat>[] = [
  PINO,
  JOURNAL,
  // GELF
  {
    recognises: (fields) => 'short_message' in fields,
    scale: syslogScale,
    body: ['short_message'],
    host: ['host'],
    stacks: ['full_message'],
  },
  // Monolog
  {
    recognises: (fields) =>
      'message' in fields && ('level_name' in fields || ('channel' in fields && 'datetime' in fields)),
    flatten: fromMonolog,
    scale: monologScale,
    scope: ['channel'],
  },
  // winston's Logstash format
  { recognises: (fields) => '@message' in fields && isFields(fields['@fields']), flatten: fromLogstash },
  // The Elastic Common Schema, which is the default of log4j's JsonTemplateLayout
  {
    recognises: (fields) => 'log.level' in fields || 'level' in fieldsIn(fields.log),
    flatten: fromEcs,
    time: first('@timestamp', TIME),
    host: ['host.name', 'host.hostname'],
    pid: ['process.pid'],
  },
  // loguru
  { ...PYTHON, recognises: (fields) => 'text' in fields && 'level' in fieldsIn(fields.record), flatten: fromLoguru },
  // Python's logging, with python-json-logger or a formatter of one's own
  PYTHON,
  // log4j's JsonLayout and logback's JsonEncoder
  {
    recognises: (fields) => 'loggerName' in fields && 'level' in fields,
    flatten: fromJava,
    time: ['instant', 'timeMillis', ...TIME],
    body: ['formattedMessage', ...BODY],
  },
  // log4js
  {
    recognises: (fields) => 'levelStr' in fieldsIn(fields.level),
    flatten: fromLog4js,
    time: ['startTime'],
    scope: ['categoryName'],
  },
  // Rust's tracing, with its fields nested or not
  {
    recognises: (fields) =>
      'level' in fields && ('message' in fields || 'msg' in fields ? isFlatTracing(fields) : isFields(fields.fields)),
    flatten: fromTracing,
    scope: ['target'],
  },
  { ...PINO, recognises: isLikePino },
  // Go's slog, zap and logrus, for which a `message` or a `timestamp` is the application's own field
  {
    recognises: (fields) => 'msg' in fields && ('time' in fields || 'ts' in fields) && isRecord(fields),
    time: first('time', first('ts', TIME)),
    body: first('msg', BODY),
  },
  WINSTON,
];
/** A row says only how its format differs from the usual one. */
const JSON_FORMATS = ROWS.map((row): JsonFormat => ({ ...WINSTON, ...row }));

/** The format of a logger's record; nothing for other data. */
export function jsonFormatOf(fields: Fields): JsonFormat | undefined {
  return JSON_FORMATS.find((format) => format.recognises(fields));
}
