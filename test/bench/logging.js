// Runs the loggers in turns and prints Barograph's speed as a ratio to each peer's.
// Options: --rounds N, --calls N, --only scenario,scenario, --chart file.svg
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { chart } from './chart.js';
import { CONTENDERS } from './contenders.js';
import { geometricMean, median, printTable } from './figures.js';
import { LOG_FILE } from './samples.js';
import { SCENARIOS } from './scenarios.js';
import { startUpRatios } from './start-up.js';

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '11' },
    calls: { type: 'string', default: '60000' },
    only: { type: 'string', default: Object.keys(SCENARIOS).join() },
    chart: { type: 'string' },
  },
});
const SMALL = ['message', 'attributes', 'child', 'nested'];
const TEXTS = ['payload', 'non-ASCII', 'log lines', 'headers', 'SQL'];
const REAL = [...TEXTS, 'numbers', 'long fractions'];

/** Each table compares its pairs in its scenarios, and gives the geometric mean over those in `mean`. */
const TABLES = [
  {
    title: 'small records',
    scenarios: [...SMALL, 'error', 'disabled', 'child()'],
    mean: SMALL,
    pairs: [
      ['barograph', 'pino'],
      ['barograph', 'pino shaped'],
      ['barograph buffered', 'pino buffered'],
      ['barograph buffered', 'pino shaped buffered'],
      ['barograph buffered', 'winston'],
      ['barograph buffered', 'logtape'],
      ['barograph', 'floor'],
      ['barograph buffered', 'floor buffered'],
    ],
  },
  { title: 'real values', scenarios: REAL, mean: REAL, pairs: [['barograph', 'pino']] },
  {
    title: 'small records, bare',
    scenarios: SMALL,
    mean: SMALL,
    pairs: [
      ['bare', 'pino'],
      ['bare', 'pino shaped'],
      ['bare buffered', 'pino buffered'],
      ['bare buffered', 'pino shaped buffered'],
    ],
  },
  { title: 'real values, bare', scenarios: TEXTS, mean: TEXTS, pairs: [['bare', 'pino']] },
  {
    title: 'a payload, redacted',
    scenarios: ['payload'],
    mean: ['payload'],
    pairs: [
      ['barograph', 'pino with paths'],
      ['barograph', 'pino with patterns'],
    ],
  },
  {
    title: 'known values',
    scenarios: [...SMALL, 'payload'],
    mean: SMALL,
    pairs: [['barograph, 100 known values', 'barograph']],
  },
];

function chosenScenarios() {
  const chosen = options.only.split(',');
  const unknown = chosen.find((name) => !(name in SCENARIOS));
  if (unknown) throw new Error(`scenario "${unknown}" is unknown; use ${Object.keys(SCENARIOS).join(', ')}`);
  if (existsSync(LOG_FILE)) return chosen;
  console.error(`"log lines" is left out: ${LOG_FILE} does not exist. Set BENCH_LOG to the path of a log.`);
  return chosen.filter((name) => name !== 'log lines');
}

const scenarios = chosenScenarios();

function takesPart(contender, scenario) {
  if (CONTENDERS[contender].fixedLine) return scenario === 'message';
  if (SCENARIOS[scenario].writes === false) return contender === 'barograph' || contender === 'pino';
  return TABLES.some((table) => table.scenarios.includes(scenario) && table.pairs.flat().includes(contender));
}

function turn(contender, scenario, folder) {
  const { calls } = options;
  const program = fileURLToPath(new URL('turn.js', import.meta.url));
  // The shell's variables could set a level, or add known values.
  const env = { BENCH_LOG: LOG_FILE };
  return Number(execFileSync(process.execPath, [program, contender, scenario, join(folder, 'log'), calls], { env }));
}

/** Nanoseconds a call in each round, by contender and scenario. */
function measure(folder) {
  const times = Object.fromEntries(Object.keys(CONTENDERS).map((contender) => [contender, {}]));
  for (let round = 0; round < options.rounds; round++) {
    console.error(`round ${round + 1} of ${options.rounds}`);
    // The order flips each round, so that a drift in the machine's speed favours nobody.
    const order = round % 2 ? Object.keys(times).reverse() : Object.keys(times);
    for (const scenario of scenarios) {
      for (const contender of order.filter((name) => takesPart(name, scenario))) {
        times[contender][scenario] ??= [];
        times[contender][scenario].push(turn(contender, scenario, folder));
      }
    }
  }
  return times;
}

function report(times) {
  const ratio = (ours, peer, scenario) =>
    times[peer][scenario] && median(times[peer][scenario].map((time, round) => time / times[ours][scenario][round]));
  const typical = (contender, scenario) => times[contender][scenario] && median(times[contender][scenario]);

  for (const { title, scenarios: all, mean, pairs } of TABLES) {
    const shown = all.filter((scenario) => scenarios.includes(scenario));
    if (shown.length === 0) continue;
    printTable(
      [`${title}: ns a call`, ...shown],
      [...new Set(pairs.flat())].map((name) => [name, ...shown.map((scenario) => typical(name, scenario))]),
    );
    printTable(
      [`${title}: times as fast`, ...shown, mean.length === all.length ? 'mean' : `mean of the first ${mean.length}`],
      pairs.map(([ours, peer]) => [
        `${ours} / ${peer}`,
        ...shown.map((scenario) => ratio(ours, peer, scenario)),
        geometricMean(mean.map((scenario) => ratio(ours, peer, scenario))),
      ]),
    );
  }
  if (!options.chart) return;
  const bar = (name) => [
    name,
    CONTENDERS[name].fixedLine
      ? typical(name, 'message')
      : geometricMean(SMALL.map((scenario) => typical(name, scenario))),
  ];
  const charted = Object.keys(times).filter((name) => TABLES[0].pairs.flat().includes(name));
  writeFileSync(options.chart, chart(charted.map(bar)));
}

const folder = mkdtempSync(join(tmpdir(), 'barograph-bench-'));
try {
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}\n`);
  report(measure(folder));
  printTable(
    ['import and write one record', 'barograph ms', 'pino ms', 'times as fast'],
    startUpRatios(options.rounds * 3),
  );
} finally {
  rmSync(folder, { recursive: true });
}
