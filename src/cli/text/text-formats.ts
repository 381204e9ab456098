import type { Fields } from '../../contract/fields.js';
import { withAttributes } from '../../mapping/draft.js';
import { fromFormat, fromJson } from '../../mapping/from-json.js';
import { WINSTON } from '../../mapping/json-formats.js';
import { parseObject } from '../../mapping/json-value.js';
import { namedSeverityOf, syslogScale } from '../../mapping/levels.js';
import { ANY_TIME, type Groups } from '../../mapping/time-spellings.js';
import { HIGHEST_PRIORITY } from '../input/syslog.js';
import { afterTime, readHeader } from './header.js';
import { parseLogfmt } from './logfmt.js';
import { fromGroups, row, type TextFormat } from './patterns.js';

const TIME = `(?<time>${ANY_TIME})`;
const BODY = '(?: +(?<body>.*))?';
const LEVEL_WORD = '(?<level>[A-Z]{4,9})';
const SLURM_TIME = String.raw`\[(?<time>\d{4}-\d\d-\d\dT[\d:.]+(?:[+-]\d\d:?\d\d)?)\](?: \[(?<step>\d+[.+][\w.]+)\])?`;
const SLURM_LEVEL = '(?<level>fatal|error|warning|debug[2-5]?):';
const LETTERS: Groups = { D: 'debug', I: 'info', W: 'warn', E: 'error', F: 'fatal' };
const ECFLOW_TYPES: Groups = { ERR: 'error', WAR: 'warn', DBG: 'debug' };
/** The first of `java.util.logging`'s two lines. */
const JUL_HEADER = String.raw`(?<time>[A-Z][a-z]{2,3} \d\d, \d{4} \d\d?:\d\d:\d\d[ \u202f][AP]M) (?<scope>[\w$.]+)(?: (?<method>[\w$<>]+))?`;
const JUL_FIRST_LINE = new RegExp(`^${JUL_HEADER}$`);

const byLetter = ({ level = '' }: Groups): Fields => ({ level: LETTERS[level] });
const ifLevel = ({ level }: Groups): Fields | undefined => (namedSeverityOf(level) ? {} : undefined);
/** Slurm's `debug2` and Apache's `trace2` are finer than `debug` and `trace`, where OpenTelemetry's are more severe. */
const byVerbosity = ({ level = '' }: Groups): Fields =>
  /\d$/.test(level) ? { level: level.slice(0, -1), verbosity: level } : {};

const byPriority = ({ priority }: Groups): Fields | undefined =>
  Number(priority) > HIGHEST_PRIORITY ? undefined : { priority: undefined, facility: Number(priority) >> 3 };

const bsdHeader = row(
  String.raw`(?:<(?<priority>\d{1,3})>)?${TIME} (?:(?<host>\w[\w.-]*) )?(?<service>[\w(/][\w./@()-]*)(?:\[(?<pid>\d+)\])?:(?: (?<body>.*))?`,
  ({ priority, time = '', host, service, pid, body }) => {
    if (priority) return byPriority({ priority });
    // A file has no priority, and then `TIME Connection refused: why` has the same shape.
    const isSyslogTime = /^[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:[\d.]+$|T.*[+-]\d\d:?\d\d$/.test(time);
    const hasNames =
      host && (pid || !/^[A-Z][a-z]+$/.test(host)) && !namedSeverityOf(host) && (pid || !namedSeverityOf(service));
    if (!isSyslogTime || !hasNames) return undefined;
    return {
      level: body && /^ ?(?:[[<]?\w+[\]>:]|[A-Z]+ )/.test(body) ? afterTime(time, ` ${body}`)?.level : undefined,
    };
  },
);

const untagged = row(String.raw`<(?<priority>\d{1,3})>${TIME} (?<host>[\w.-]+)${BODY}`, byPriority);

/** RFC 3164, and the files that syslog daemons write. */
export const bsdSyslog: TextFormat = (line) => {
  const draft = bsdHeader(line) ?? untagged(line);
  const severityNumber = line[0] === '<' && syslogScale(Number.parseInt(line.slice(1), 10) & 7);
  return draft && severityNumber ? { ...draft, severityNumber, levelDoubt: undefined } : draft;
};

const logfmt: TextFormat = (line) => {
  const pairs = line.includes('=') ? parseLogfmt(line) : undefined;
  return pairs && fromJson(pairs.fields, pairs.displaced)[0];
};

/** winston's `format.simple()`, which puts all else in JSON at the end. */
const winstonSimple: TextFormat = (line) => {
  const [start, level] = /^(error|warn|info|http|verbose|debug|silly): +/.exec(line) ?? [];
  const brace = start ? line.indexOf(' {"') : -1;
  const more = start && brace >= start.length ? parseObject(line.slice(brace + 1)) : undefined;
  const own = { level, message: line.slice(start?.length, brace) };
  return more && fromFormat(WINSTON, withAttributes(own, more.fields), more.displaced);
};

/** Any line that starts with a time and a level. */
export const timeAndLevel: TextFormat = (line) => {
  const fields = readHeader(line);
  return fields && fromGroups(fields, line);
};

/** The text formats, in the order in which they are tried. */
export const TEXT_FORMATS: readonly TextFormat[] = [
  // ecFlow
  row(String.raw`(?<type>MSG|LOG|ERR|WAR|DBG|OTH):\[${TIME}\]${BODY}`, ({ type = '' }) => ({
    level: ECFLOW_TYPES[type] ?? 'info',
  })),
  // MARS, whose client leaves out the time in some lines. The Web API puts its own time first.
  row(
    String.raw`(?:(?<header>${ANY_TIME}) )?(?<scope>[\w.-]+) - (?<level>[A-Z]{3,9}) *- (?<time>\d{8}\.\d{6}) -${BODY}`,
  ),
  row(`(?<scope>mars) - ${LEVEL_WORD} *-${BODY}`),
  // eckit. A process with no monitor has the number -1, which is padded to `0-1`.
  row(String.raw`(?:(?<task>\d{3,}|0-1) )?${TIME} [([](?<level>[DIWEF])[\])]${BODY}`, byLetter),
  // Slurm's daemons, and its commands in a job's output
  row(`${SLURM_TIME} ${SLURM_LEVEL}${BODY}`, byVerbosity),
  row(
    String.raw`(?<scope>srun|sbatch|salloc|slurm(?:step|ctl|db)?d(?:-[\w.-]+)?): ${SLURM_LEVEL}${BODY}`,
    (groups) => ({
      ...byVerbosity(groups),
      time: / AT (\d{4}-\d\d-\d\dT[\d:]{8})/.exec(groups.body ?? '')?.[1],
    }),
  ),
  // java.util.logging
  row(`${JUL_HEADER}\n${LEVEL_WORD}:${BODY}`),
  // Python's basicConfig()
  row(String.raw`${LEVEL_WORD}:(?<scope>[\w.-]+):(?<body>.*)`, ifLevel),
  // log4js and logback, whose logger's name may be any word
  row(String.raw`\[(?<time>\d{4}-\d\d-\d\dT[\d:.]+)\] \[${LEVEL_WORD}\] (?<scope>\S+) -${BODY}`),
  row(String.raw`${TIME} \[(?<thread>[^\]]+)\] ${LEVEL_WORD} +(?<scope>[\w$.]+) -{1,2}${BODY}`, ifLevel),
  // winston's level for requests, which after other loggers' times is a package's name
  row(String.raw`(?<time>\d{4}-\d\d-\d\dT[\d:.]+Z) \[?(?<level>http)\]?:${BODY}`),
  // Celery
  row(String.raw`\[${TIME}: ${LEVEL_WORD}/(?<header>[^\]]+)\] *(?<body>.*)`),
  // Ruby's Logger
  row(String.raw`[DIWEFA], \[${TIME} #(?<pid>\d+)\] +${LEVEL_WORD} -- (?<scope>[^\s:]+(?:::\w+)*)?:${BODY}`),
  // Nest's ConsoleLogger
  row(String.raw`\[Nest\] (?<pid>\d+) +- ${TIME} +(?<level>[A-Z]{3,7})(?: \[(?<scope>[^\]]+)\])?${BODY}`),
  // Rust's env_logger
  row(String.raw`\[${TIME} ${LEVEL_WORD} *(?<scope>[\w:]+)?\]${BODY}`, ifLevel),
  // zap's console encoder
  row(
    String.raw`${TIME}\t(?<level>\w+)\t(?:(?<scope>[^\t ]+)\t)?(?<caller>[^\t ]+\.go:\d+)\t(?<body>[^\t]*)(?:\t(?<more>\{.*\}))?`,
  ),
  // glog and Kubernetes' klog
  row(String.raw`(?<level>[IWEF])${TIME} +(?<thread>\d+|(?:0x)?[\da-f]{4,16}) (?<caller>\S+:\d+)\]${BODY}`, byLetter),
  // Apache's error log. Some modules, such as PHP's, give no name.
  row(
    String.raw`\[${TIME}\] \[(?<scope>[\w-]+)?:(?<level>[a-z]+[1-8]?)\] \[(?<header>pid [^\]]+)\]${BODY}`,
    byVerbosity,
  ),
  bsdSyslog,
  timeAndLevel,
  // Slurm's other lines are INFO. A word in capitals may be another logger's level.
  row(String.raw`${SLURM_TIME} (?!\[?[A-Z]+[\]:])(?<body>.*)`, () => ({ level: 'info' })),
  logfmt,
  winstonSimple,
];

/** Whether a line is the first of a record that has two. */
export const needsNextLine = (line: string): boolean => JUL_FIRST_LINE.test(line);
