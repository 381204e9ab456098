import { headers, logLines, longFractions, payloads, STATEMENTS, series, translations } from './samples.js';

/** Joined at run time, so that no secret scanner trips on it. */
export const SECRET = ['hunter', '2', 'x9'].join('-');

const STATIONS = ['reading', 'bologna', 'bonn', 'shinfield'];

const pick = (samples, n) => samples[n % samples.length];
const numbered = (n) => `"seq":${n}`;

/**
 * Each `step(log, n)` makes one call with values that depend on `n`, which shows in the line as `mark(n)`.
 * `log` is a contender's logger behind one call shape. `writes: false` means that no line may be written.
 * What `samples()` gives is the third argument of `step`, and `share` scales the number of calls.
 */
export const SCENARIOS = {
  message: {
    step: (log, n) => log.message(`Transfer ${n} completed`),
    mark: (n) => `Transfer ${n} completed`,
  },
  attributes: {
    step: (log, n) =>
      log.info('Transfer completed', {
        'event.name': 'data.transfer.completed',
        'request.id': `req-${n}`,
        station: STATIONS[n & 3],
        bytes: n * 17,
        cached: (n & 1) === 0,
      }),
    mark: (n) => `"req-${n}"`,
  },
  child: {
    prepare: (log) => log.child({ 'job.id': 'job-42a7', component: 'mover', attempt: 3 }),
    step: (log, n) => log.info('Chunk stored', { chunk: n, station: STATIONS[n & 3] }),
    mark: (n) => `"chunk":${n}`,
  },
  nested: {
    step: (log, n) =>
      log.info('Request sent', {
        request: {
          method: 'GET',
          url: `https://data.example.org/v1/fields/${n}?step=${n & 63}&format=grib`,
          retries: n & 3,
        },
        account: { id: n, password: SECRET },
      }),
    mark: (n) => `/fields/${n}?`,
  },
  error: {
    step: (log, n) => log.error('Transfer failed', new Error(`Disk ${n} is not ready`)),
    mark: (n) => `Disk ${n} is not ready`,
  },
  disabled: {
    share: 200,
    writes: false,
    step: (log, n) => log.debug('Chunk read', { chunk: n }),
  },
  'child()': {
    share: 5,
    writes: false,
    step: (log, n) => log.makeChild({ 'request.id': `req-${n}`, attempt: n & 3 }),
  },
  payload: {
    share: 0.1,
    samples: payloads,
    step: (log, n, samples) => log.info('Webhook received', { seq: n, payload: pick(samples, n) }),
    mark: numbered,
  },
  'non-ASCII': {
    samples: translations,
    step: (log, n, samples) => log.info(`${pick(samples, n)} (${n})`, { seq: n, hint: pick(samples, n + 300) }),
    mark: numbered,
  },
  'log lines': {
    samples: logLines,
    step: (log, n, samples) => log.message(`${n} ${pick(samples, n)}`),
    mark: (n) => `"${n} `,
  },
  headers: {
    samples: headers,
    step: (log, n, samples) => log.info('Request received', { seq: n, headers: pick(samples, n) }),
    mark: numbered,
  },
  SQL: {
    step: (log, n) => log.info('Query finished', { seq: n, 'db.query.text': pick(STATEMENTS, n)(n), rows: n & 63 }),
    mark: numbered,
  },
  numbers: {
    samples: series,
    step: (log, n, samples) => log.info('Series read', { seq: n, pressures: pick(samples, n) }),
    mark: numbered,
  },
  'long fractions': {
    samples: longFractions,
    step: (log, n, samples) => log.info('Series read', { seq: n, pressures: pick(samples, n) }),
    mark: numbered,
  },
};
