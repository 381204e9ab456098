import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { expectAccountedFor, gapsIn, numbersIn, program, range, readAll } from '../sinks/support.js';
import { parseLines, runProgram } from '../support/programs.js';
import { namedPipe, startPiped } from './pipes.js';

const READY = "fs.writeSync(2, 'ready');";
const dropping = (more = '') => `stdoutSink({ whenFull: 'drop', maxQueueBytes: 50_000, ${more} })`;

describe.each(['pipe', 'socket'])('on a %s', (kind) => {
  test('a waiting sink sleeps while the reader stalls, and long lines of wide characters stay whole', async () => {
    const body = `
      process.stdout; ${READY}
      const [start, before] = [performance.now(), process.cpuUsage()];
      for (let n = 0; n < 60; n++) logger.info('🌡大é'.repeat(3000), { n });
      const { user, system } = process.cpuUsage(before);
      logger.info('Cost', { busy: (user + system) / 1000 / (performance.now() - start) });`;
    const { child, stdout } = startPiped(kind, program('stdoutSink()', body));
    await once(child.stderr, 'data');
    await new Promise((resolve) => setTimeout(resolve, 1000));
    const records = parseLines(await readAll(stdout()));
    expect(records.pop().attributes.busy).toBeLessThan(0.5);
    expect(records.map((record) => record.body)).toEqual(Array(60).fill('🌡大é'.repeat(3000)));
  });

  test.each(['', 'buffered: true'])(
    'a record is not joined to a console line that a full pipe cut (%s)',
    async (mode) => {
      const body = `
      console.log('x'.repeat(2_000_000)); ${READY}
      for (let n = 0; n < 3; n++) logger.error('Step', { n });`;
      const { child, stdout } = startPiped(kind, program(`stdoutSink({ ${mode} })`, body));
      await once(child.stderr, 'data');
      const [head, ...rest] = (await readAll(stdout())).trimEnd().split('\n');
      expect(head + rest.pop()).toHaveLength(2_000_000);
      expect(rest.map((line) => JSON.parse(line).attributes.n)).toEqual([0, 1, 2]);
    },
  );

  test.each([
    ['blocking', '', ''],
    ['non-blocking', 'process.stdout;', ''],
    ['blocking', '', 'buffered: true'],
    [
      'made blocking again by a child',
      "process.stdout; logger.info('First'); await logging.flush(); process.getBuiltinModule('child_process').spawnSync('true', { stdio: 'inherit' });",
      '',
    ],
  ])(
    'a dropping sink never waits when it is %s, sheds the lowest first, and reports the gap (%#)',
    async (_state, prelude, mode) => {
      const body = `${prelude}
      for (let n = 0; n < 5000; n++) logger.log(n % 100 === 0 ? 'error' : 'debug', 'Step', { n });
      ${READY}
      while (logging.stats().sinks[0].queued > 0) await delay(5);`;
      const { child, stdout } = startPiped(kind, program(dropping(mode), body));
      await once(child.stderr, 'data');
      const records = parseLines(await readAll(stdout()));
      expectAccountedFor(5000, records);
      expect(gapsIn(records).at(-1)).toMatchObject({ reason: 'queue_full', sink: 'stdout' });
      expect(records.filter((record) => record.severityText === 'ERROR')).toHaveLength(50);
    },
  );

  test.each(['', 'process.exit();', 'await logging.close();', "process.on('exit', () => log(3000, 3010));"])(
    'a reader that never reads does not keep a dropping process from ending, and stderr has the count (%s)',
    async (ending) => {
      const { child, stdout } = startPiped(kind, program(dropping(), `log(0, 3000); ${ending}`));
      const [stderr, [status]] = await Promise.all([readAll(child.stderr), once(child, 'exit')]);
      const arrived = parseLines(await readAll(stdout()));
      expect(status).toBe(0);
      expectAccountedFor(ending.includes('log(') ? 3010 : 3000, arrived, [...arrived, ...parseLines(stderr)]);
    },
  );

  test('a dropping sink empties its queue in a loop that never yields', async () => {
    const body = `log(0, 3000); ${READY} while (logging.stats().sinks[0].queued > 0) logger.trace('Spin'); process.kill(process.pid, 'SIGKILL');`;
    const { child, stdout } = startPiped(
      kind,
      program(
        "stdoutSink({ whenFull: 'drop', formatter: (r) => r.attributes.n === undefined ? '' : JSON.stringify(r) })",
        body,
      ),
    );
    await once(child.stderr, 'data');
    expect(numbersIn(parseLines(await readAll(stdout())))).toEqual(range(0, 3000));
  });
});

test('a reader that stalls and moves again within one turn keeps the process alive for the whole queue', () => {
  const path = JSON.stringify(namedPipe());
  const body = `
    const reader = fs.openSync(${path}, fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
    const read = () => { try { fs.readSync(reader, Buffer.alloc(65_536)); } catch {} };
    const sleep = (time) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);
    setTimeout(() => {
      log(0, 3000); sleep(1100); log(3000, 3001);
      read(); sleep(5); log(3001, 3002);
      setInterval(read, 1).unref();
    });
    process.on('exit', () => console.log(JSON.stringify(logging.stats().sinks[0])));`;
  const { stdout } = runProgram(program(`fileSink({ path: ${path}, whenFull: 'drop' })`, body));
  expect(JSON.parse(stdout)).toMatchObject({ delivered: 3002, dropped: 0 });
});

test('journaldSink starts every line with the priority of its record', () => {
  const body =
    "for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) logger[level](level); logger.info('a\\n<0>b');";
  const { stdout } = runProgram(program('journaldSink({ formatter: ({ body }) => body })', body));
  expect(stdout).toBe('<7>trace\n<7>debug\n<6>info\n<4>warn\n<3>error\n<2>fatal\n<6>a\n<6><0>b\n');
});
