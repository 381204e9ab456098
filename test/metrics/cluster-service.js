// A service of two workers on one port, which have counted 100 and 200. The test steers it through standard input.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { createLogging } from 'barograph';
import { createMetrics } from 'barograph/metrics';
import { Gauge, Registry } from 'prom-client';

const { primary, workers, late, serialization } = JSON.parse(process.argv[2]);
const logging = createLogging();

if (cluster.isPrimary) {
  cluster.setupPrimary({ serialization });
  const start = (count) => once(cluster.fork({ COUNT: count }), 'listening');
  let metrics = primary && !late ? createMetrics(logging, primary) : undefined;
  const [{ port }] = await start(100);
  await start(200);
  if (late) {
    metrics = createMetrics(logging, primary);
    await Promise.all(Object.values(cluster.workers).map((worker) => once(worker, 'message')));
  }
  const commands = {
    text: () => metrics.text(),
    fail: () => void cluster.workers[1].send('fail'),
    hang: () => void cluster.workers[1].send('hang'),
    stick: () => void cluster.workers[1].send('stick'),
    idle: () => once(cluster.fork({ IDLE: 1 }), 'online').then(() => {}),
    async replace() {
      cluster.workers[1].process.kill('SIGKILL');
      await once(cluster.workers[1], 'disconnect');
      await start(7);
    },
  };
  logging.logger.info('Reply', { result: port });
  for await (const command of createInterface(process.stdin)) {
    console.log(JSON.stringify({ body: 'Reply', attributes: { result: await commands[command]() } }));
  }
  cluster.disconnect();
} else if (!process.env.IDLE) {
  const registry = new Registry();
  const odd = new Gauge({ name: 'limit', help: 'Limit.', registers: [registry] });
  odd.set(Infinity);
  let isStuck = false;
  process.on('message', (message) => {
    isStuck ||= message === 'stick';
    if (message === 'fail') odd.collect = () => Promise.reject(new Error('Down'));
    if (message === 'hang') odd.collect = () => new Promise(() => {});
  });
  const metrics = createMetrics(logging, { ...workers, registry });
  metrics.counter({ name: 'moves_total', help: 'Moves.' }).inc(Number(process.env.COUNT));
  const { COUNT } = process.env;
  metrics.gauge({
    name: 'depth',
    help: 'Depth.',
    collect: async () => (isStuck ? new Promise(() => {}) : Number(COUNT)),
  });
  createServer(metrics.handler).listen(0, '127.0.0.1');
}
