import { setTimeout as sleep } from 'node:timers/promises';
import { trace } from '@opentelemetry/api';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { describe, expect, test } from 'vitest';
import { addRequestAttributes } from '../../src/http/index.js';
import { currentContext, withContext, withTrace } from '../../src/index.js';
import { endRequest, requestFrame } from '../../src/logging/context/frames.js';
import { ambient } from '../../src/record/ambient.js';
import { capture } from '../support/capture.js';
import { parseLines, runProgram } from '../support/programs.js';

new NodeTracerProvider().register();
const tracer = trace.getTracer('test');

const IDS = { traceId: '7f3fbbf5b8f24f32a59ec8ef9b264f93', spanId: 'f9c3a29d03ef154f' };
const TRACEPARENT = `00-${IDS.traceId}-${IDS.spanId}-01`;
const idsOf = ({ traceId, spanId }) => ({ traceId, spanId });

function inRequest(run) {
  const frame = requestFrame('r1', undefined, { error: undefined, fail() {} });
  return ambient.frames.run(frame, run, () => endRequest(frame));
}

test.each([
  ['one name', '{ round }', 30_000],
  ['ever new names', "{ round, ['step' + round]: 1 }", 3000],
])('a loop that nests a context for each round, with %s, does not grow', (_names, attributes, rounds) => {
  const { stdout } = runProgram(
    `import { createLogging, withContext } from 'barograph';
    let last;
    const loggers = [1, 2].map(() => createLogging({ sinks: [{ write: (record) => { last = record; } }] }).logger);
    const heap = [];
    const step = (round) => withContext(${attributes}, () => {
      if (round % 100 === 0) for (const logger of loggers) logger.info('Round');
      if (round % ${rounds} === 0) { gc(); heap.push(process.memoryUsage().heapUsed); }
      if (round < ${3 * rounds}) setImmediate(step, round + 1);
      else console.log(JSON.stringify({ growth: heap[3] - heap[2], ...last.attributes }));
    });
    withContext({ 'job.id': 'j' }, () => step(0));`,
    { env: { NODE_OPTIONS: '--expose-gc' } },
  );
  const [{ growth, ...attributesAtEnd }] = parseLines(stdout);
  expect(growth).toBeLessThan(200_000);
  expect(attributesAtEnd).toMatchObject({ 'job.id': 'j', round: 3 * rounds });
});

test('a deep context keeps its request, its trace and the outer value under an undefined one', () => {
  const { logger, records } = capture();
  const nest = (depth) => withContext({ depth, site: undefined }, () => (depth < 100 ? nest(depth + 1) : end()));
  const end = () => addRequestAttributes({ 'user.id': 7 }) && logger.info('Deep');
  inRequest(() => withTrace(IDS, () => withContext({ site: 'bonn' }, () => nest(0))));
  expect(records).toMatchObject([
    { ...IDS, attributes: { 'request.id': 'r1', 'user.id': 7, site: 'bonn', depth: 100 } },
  ]);
});

test.each([
  ['a class instance', () => new (class Job {})(), (job, id) => Object.assign(job, { id })],
  ['an object with no prototype', () => Object.create(null), (job, id) => Object.assign(job, { id })],
  ['a Map', () => new Map(), (job, id) => job.set('id', id)],
  [
    'an object with toJSON',
    () => ({
      toJSON() {
        return { id: this.own };
      },
    }),
    (job, own) => Object.assign(job, { own }),
  ],
])('%s is copied when the context is entered', async (_what, make, set) => {
  const { logger, records } = capture();
  const job = make();
  await Promise.all([1, 2, 3].map((id) => withContext(set(job, id), () => sleep(1).then(() => logger.info('Job')))));
  expect(records.map(({ attributes }) => attributes)).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
});

test('a context with inherit: false has none of the attributes, the trace or the request around it', () => {
  const { logger, records } = capture({}, { SLURM_JOB_ID: '42' });
  const job = () => logger.info('Job', { isInRequest: addRequestAttributes({}) });
  inRequest(() =>
    withTrace(IDS, () => withContext({ 'user.id': 7 }, () => withContext({ queue: 'a' }, job, { inherit: false }))),
  );
  expect([records[0].traceId, records[0].attributes]).toEqual([
    undefined,
    { 'job.id': '42', queue: 'a', isInRequest: false },
  ]);
  expect(() => withContext({}, job, { inherits: false })).toThrow('no option "inherits"; use inherit');
});

test('request attributes reach later records, inner contexts too, and nothing once the request is over', () => {
  const { logger, records } = capture();
  const results = inRequest((end) =>
    withContext({ step: 'inner' }, () => {
      logger.info('Before');
      const added = addRequestAttributes({ 'user.id': 7, step: 'outer', password: 'x' });
      logger.info('After');
      end();
      return [added, addRequestAttributes({ late: true })];
    }),
  );
  expect([...results, addRequestAttributes({})]).toEqual([true, false, false]);
  expect(records.map(({ attributes }) => attributes)).toEqual([
    { 'request.id': 'r1', step: 'inner' },
    { 'request.id': 'r1', step: 'inner', 'user.id': 7, password: '[REDACTED]' },
  ]);
});

test('request attributes are copied at the call, at any depth, and their names are bounded', () => {
  const { logger, records } = capture();
  const shared = {
    user: new (class User {
      roles = [{ id: 1 }];
    })(),
  };
  shared.user.self = shared.user;
  inRequest(() => {
    addRequestAttributes(shared);
    shared.user.roles[0].id = 2;
    for (let n = 0; n < 5000; n++) addRequestAttributes({ [`item${n}`]: n });
    logger.info('Event');
  });
  expect(records[0].attributes).toMatchObject({
    user: { roles: [{ id: 1 }], self: '[circular]' },
    '[truncated]': 4501,
  });
});

describe('withTrace', () => {
  test.each([TRACEPARENT, ` ${TRACEPARENT}\n`, IDS, { ...IDS, traceId: IDS.traceId.toUpperCase() }])(
    'gives the records inside it the ids of %j',
    async (parent) => {
      const { logger, records } = capture();
      expect(await withTrace(parent, () => withContext({}, () => sleep(1).then(() => logger.info('In') ?? 5)))).toBe(5);
      expect(idsOf(records[0])).toEqual(IDS);
    },
  );

  test.each([
    undefined,
    null,
    '',
    'nonsense',
    TRACEPARENT.replace(/-7\w+/, `-${'0'.repeat(32)}`),
    { traceId: IDS.traceId },
    7,
  ])('just runs the function for %j', (parent) => {
    const { logger, records } = capture();
    withTrace(parent, () => logger.info('In'));
    expect(Object.keys(records[0])).not.toContain('traceId');
  });

  test('wins over a span from outside, and loses to one started inside', () => {
    const { logger, records } = capture();
    const inner = tracer.startActiveSpan('outer', () =>
      withTrace(IDS, () => {
        logger.info('Given');
        return tracer.startActiveSpan('inner', (span) => logger.info('Span') ?? span.spanContext());
      }),
    );
    expect(records.map(idsOf)).toEqual([IDS, idsOf(inner)]);
  });
});

test('TRACEPARENT applies to records that have no other trace and are in no request', () => {
  const { logger, records } = capture({}, { TRACEPARENT });
  const other = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16) };
  withContext({}, () => logger.info('Job'));
  withTrace(other, () => logger.info('Other'));
  inRequest(() => withContext({}, () => logger.info('Request')));
  expect(records.map(idsOf)).toEqual([IDS, other, {}]);
});

test('a TRACEPARENT that is not valid gives one warning', () => {
  const { records } = capture({}, { TRACEPARENT: 'abc' });
  expect(records.map(({ body, traceId }) => [body, traceId])).toEqual([
    [expect.stringMatching(/^TRACEPARENT is ignored/), undefined],
  ]);
});

describe('debugOnError', () => {
  const holding = (options = {}) => {
    const logging = capture({ level: 'info', debugOnError: true, ...options });
    return { ...logging, bodies: () => logging.records.map(({ body }) => body) };
  };

  test('an error writes the DEBUG records of its unit first: once, in order, as they were, and marked', () => {
    let now = 0;
    const { logger, records, bodies } = holding({ clock: () => (now += 1000) });
    withContext({ job: 1 }, () => {
      const state = { step: 1, password: 'x' };
      logger.debug('First', { state });
      state.step++;
      logger.trace('Too fine');
      withContext({ inner: true }, () => logger.scope('grib').log('debug3', 'Second'));
      logger.warn('Warning');
      logger.error('Failed');
      logger.error('Again');
    });
    expect(bodies()).toEqual(['Warning', 'First', 'Second', 'Failed', 'Again']);
    expect(
      records
        .slice(1, 3)
        .map(({ timestamp, severityNumber, attributes }) => [Date.parse(timestamp), severityNumber, attributes]),
    ).toEqual([
      [1000, 5, { job: 1, 'logging.held': true, state: { step: 1, password: '[REDACTED]' } }],
      [2000, 7, { job: 1, inner: true, 'code.target': 'grib', 'logging.held': true }],
    ]);
  });

  test("other units' records, and those outside any, are forgotten, which is no gap", async () => {
    const { logger, bodies, close, stats } = holding();
    logger.debug('Outside');
    withContext({}, () => logger.debug('Other'));
    withContext({}, () => {
      logger.debug('Outer');
      withContext({}, () => logger.debug('Clean') ?? logger.fatal('Failed'), { inherit: false });
      inRequest((end) => logger.debug('Over') ?? end() ?? logger.error('Late'));
    });
    logger.error('Alone');
    await close();
    expect(bodies()).toEqual(['Clean', 'Failed', 'Late', 'Alone']);
    expect(stats()).toMatchObject({ records: { DEBUG: 1 }, sinks: [{ dropped: 0 }, { dropped: 0 }] });
  });

  test('a silent scope stays silent, a scope at debug is not repeated, and enabled tells what is held', () => {
    const { logger, bodies } = holding({ level: 'info,quiet=silent,loud=debug' });
    const enabled = () => [logger, logger.scope('quiet')].map((each) => each.enabled('debug'));
    expect([enabled(), withContext({}, enabled)]).toEqual([
      [false, false],
      [true, false],
    ]);
    withContext({}, () => {
      for (const scope of ['quiet', 'loud', 'plain']) logger.scope(scope).debug(scope);
      logger.scope('quiet').error('Unheard');
      logger.debug(new Error('Unusual'));
      logger.error('Failed');
    });
    expect(bodies()).toEqual(['loud', 'plain', 'Unusual', 'Failed']);
  });

  test('a unit keeps its newest records, and says how many it left out', () => {
    const { logger, records, bodies } = holding();
    withContext({ job: 1 }, () => {
      for (let n = 0; n < 1000; n++) logger.debug(String(n));
      logger.error('Failed');
    });
    expect(records[0].attributes).toEqual({
      job: 1,
      'event.name': 'logging.records.omitted',
      'logging.omitted.count': 744,
    });
    expect(bodies().slice(1)).toEqual([...Array.from({ length: 256 }, (_, n) => String(744 + n)), 'Failed']);
  });

  test('all units together are bounded, and the oldest records go first', () => {
    const { logger, bodies } = holding();
    const fail = withContext({}, () => {
      logger.debug('Oldest');
      const frame = ambient.frames.getStore();
      return () => ambient.frames.run(frame, () => logger.error('Failed'));
    });
    for (let n = 0; n < 300; n++) withContext({}, () => logger.debug('word '.repeat(6000)));
    fail();
    expect(bodies()).toEqual(['Left out 1 earlier DEBUG record', 'Failed']);
  });

  test("finished units make room before a running one, and a rejection is still the caller's", async () => {
    const { logger, bodies } = holding();
    const running = withContext({}, async () => {
      logger.debug('Running');
      for (let n = 0; n < 300; n++) {
        await withContext({}, async () => logger.debug(await 'word '.repeat(6000)), { inherit: false });
      }
      logger.error('Failed');
      throw new Error('Rejected');
    });
    await expect(running).rejects.toThrow('Rejected');
    expect(bodies()).toEqual(['Running', 'Failed']);
  });

  test('two instances each hold their own', () => {
    const instances = [holding(), holding()];
    withContext({}, () => {
      for (const [index, { logger }] of instances.entries()) logger.debug(`Of ${index}`);
      for (const { logger } of instances) logger.error('Failed');
    });
    expect(instances.map(({ bodies }) => bodies())).toEqual([
      ['Of 0', 'Failed'],
      ['Of 1', 'Failed'],
    ]);
  });
});

describe('currentContext', () => {
  const EMPTY = { attributes: {}, traceparent: undefined };

  test('it is empty outside any context, and in one that starts clean', () => {
    expect(currentContext()).toEqual(EMPTY);
    expect(withTrace(IDS, () => inRequest(() => withContext({}, currentContext, { inherit: false })))).toEqual(EMPTY);
  });

  test('entered again, it gives a record the same attributes and ids', () => {
    const { logger, records } = capture();
    const given = { 'job.id': 'j1', step: 2, at: new Date(0), size: 2n, tags: new Set(['a']), password: 'hunter2' };
    const context = withTrace(TRACEPARENT.replace(/01$/, '00'), () =>
      inRequest(() => {
        addRequestAttributes({ 'user.id': 'u1', step: 1 });
        return withContext(given, () => logger.info('Here') ?? currentContext());
      }),
    );
    expect(context).toMatchObject({ attributes: { 'request.id': 'r1', 'user.id': 'u1', 'job.id': 'j1', step: 2 } });
    expect(context.traceparent).toBe(TRACEPARENT.replace(/01$/, '00'));
    const { attributes, traceparent } = JSON.parse(JSON.stringify(context));
    withContext(attributes, () => withTrace(traceparent, () => logger.info('There')));
    expect(records[1]).toMatchObject({ ...IDS, attributes: records[0].attributes });
  });

  test('it is a copy, whatever the values are', () => {
    const user = { roles: ['a', undefined], greet() {} };
    user.self = user;
    const hostile = Object.defineProperty({}, 'bad', { enumerable: true, get: () => JSON.parse('') });
    withContext({ user, hostile, error: new TypeError('Bad') }, () => {
      currentContext().attributes.user.roles.push('b');
      expect(currentContext().attributes).toStrictEqual({
        user: { roles: ['a', null], self: '[circular]' },
        hostile: { bad: expect.stringContaining('unreadable') },
        error: { name: 'TypeError', message: 'Bad' },
      });
    });
  });

  test('a number that JSON lacks becomes text, as in a record, and a cycle through a Map is cut', () => {
    const map = new Map();
    map.set('self', map);
    const { attributes } = withContext({ ratio: Number.NaN, map }, currentContext);
    expect(attributes).toStrictEqual({ ratio: 'NaN', map: { self: '[circular]' } });
  });

  test('a subclass of Array is a list, and a class is left out without a call of its toJSON', () => {
    class Rows extends Array {
      constructor(rows) {
        super(...rows);
      }
    }
    const model = Object.assign(class {}, { toJSON: () => JSON.parse('') });
    const { attributes } = withContext({ rows: new Rows([1, 2]), model }, currentContext);
    expect(attributes).toStrictEqual({ rows: [1, 2] });
  });

  test("it has the active span's ids", () => {
    tracer.startActiveSpan('work', (span) => {
      const { traceId, spanId } = span.spanContext();
      expect(currentContext().traceparent).toBe(`00-${traceId}-${spanId}-01`);
    });
  });

  test("it has a scheduler's job id and trace", () => {
    const { stdout } = runProgram(`
      import { currentContext } from 'barograph';
      Object.assign(process.env, { SLURM_JOB_ID: '42', TRACEPARENT: '${TRACEPARENT}' });
      console.log(JSON.stringify(currentContext()));`);
    expect(JSON.parse(stdout)).toEqual({ attributes: { 'job.id': '42' }, traceparent: TRACEPARENT });
  });
});

test('objects that all refer to each other do not keep later request attributes from being copied', () => {
  const { logger, records } = capture();
  const team = Array.from({ length: 8 }, () => ({ friends: [] }));
  for (const member of team) member.friends.push(...team);
  const cart = { items: 1 };
  inRequest(() => {
    addRequestAttributes({ team, cart });
    addRequestAttributes({ team: 'replaced' });
    cart.items = 2;
    logger.info('Paid');
  });
  expect(records[0].attributes.cart).toEqual({ items: 1 });
});
