// One contender's turn at one scenario, in a process of its own. Prints nanoseconds of CPU time a call.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { CONTENDERS } from './contenders.js';
import { SCENARIOS, SECRET } from './scenarios.js';

const [contenderName, scenarioName, path, calls] = process.argv.slice(2);
const contender = CONTENDERS[contenderName];
const { prepare, samples, step, mark, share = 1, writes = true } = SCENARIOS[scenarioName];
const measured = Math.round(Number(calls) * share);
// CPU time includes the compiler's threads, so their work must be over before the measurement. Node 26 optimises a
// function only after some 15,000 calls, however long each takes.
const warmUp = measured >> 1;

const { log: root, close } = await contender.open(path);
const log = prepare?.(root) ?? root;
const values = samples?.();
/** Results are kept, or the compiler could leave out the work. */
const results = new Array(16);
function run(from, to) {
  for (let n = from; n < to; n++) results[n & 15] = step(log, n, values);
}

run(0, warmUp);
await new Promise((resolve) => setTimeout(resolve, 50));
const start = process.cpuUsage();
run(warmUp, warmUp + measured);
await close();
const { user, system } = process.cpuUsage(start);
const nanoseconds = ((user + system) * 1000) / measured;

const text = readFileSync(path, 'utf8');
rmSync(path);
const lines = text.split('\n').slice(0, -1);
assert.equal(lines.length, writes ? warmUp + measured : 0, 'lines written');
for (let n = 0; n < lines.length && !contender.fixedLine; n += 101) {
  JSON.parse(lines[n]);
  assert.ok(lines[n].includes(mark(n)), `line ${n} lacks its values: ${lines[n]}`);
}
if (contender.redacts) assert.ok(!text.includes(SECRET), 'the secret was written');
console.log(nanoseconds);
