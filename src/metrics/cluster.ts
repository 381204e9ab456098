// The primary gathers every process's metrics over the cluster's own channel, for itself or for a worker that asks.
// Series are labelled by process and not added up: a sum would fall whenever a worker ended or was late, and
// Prometheus would take that for a reset.
import type { Cluster, Worker } from 'node:cluster';
import { withTimeout } from '../internal/timers.js';
import type { Logger } from '../library/logger.js';
import { type Collect, mapSamples, merged, ofProcess, type Snapshot } from './snapshot.js';

/** Both are under the 10 s that Prometheus allows a scrape by default. */
const WORKER_TIMEOUT_MS = 3000;
const PRIMARY_TIMEOUT_MS = 6000;

/** `invite` asks a worker that started before the primary was listening to `join` again. */
type Message =
  | { readonly type: 'barograph:metrics:invite' | 'barograph:metrics:join' }
  | { readonly type: 'barograph:metrics:request'; readonly id: number }
  | Reply;
type Reply = { readonly type: 'barograph:metrics:reply'; readonly id: number; snapshots?: Snapshot[]; error?: string };

/** A worker as the primary sees it, or `process` in a worker. */
interface Endpoint {
  send(message: Message, callback: (error: Error | null) => void): unknown;
  on(event: 'message' | 'disconnect', listener: (message?: Message) => void): unknown;
}

const loadCluster = (): Cluster => process.getBuiltinModule('node:cluster') as unknown as Cluster;

/** Asks for the other end's metrics: nothing if it has gone or is too late. Rejects if it could not collect them. */
type Request = (timeoutMs: number) => Promise<Snapshot[] | undefined>;

/** Opens one end of the channel between the primary and a worker. It answers the other end's requests with `collect`. */
function connect(endpoint: Endpoint, collect: Collect): Request {
  const waiting = new Map<number, (reply?: Reply) => void>();
  let requests = 0;
  endpoint.on('message', async (message) => {
    if (message?.type === 'barograph:metrics:reply') waiting.get(message.id)?.(message);
    if (message?.type !== 'barograph:metrics:request') return;
    const reply = await collect().then(
      (snapshots) => ({ snapshots: mapSamples(snapshots, (sample) => ({ ...sample, value: String(sample.value) })) }),
      (error) => ({ error: String(error?.message ?? error) }),
    );
    tell(endpoint, { type: 'barograph:metrics:reply', id: message.id, ...reply });
  });
  endpoint.on('disconnect', () => {
    for (const settle of waiting.values()) settle();
  });

  return async (timeoutMs) => {
    const id = requests++;
    const answer = new Promise<Reply | undefined>((settle: (reply?: Reply) => void) => {
      waiting.set(id, settle);
      endpoint.send({ type: 'barograph:metrics:request', id }, (error) => error && settle());
    });
    const reply = await withTimeout(answer, timeoutMs);
    waiting.delete(id);
    if (reply?.error !== undefined) throw new Error(reply.error);
    return reply?.snapshots;
  };
}

/** Without a callback, a closed channel would be an `error` event that ends the process. */
function tell(endpoint: Endpoint, message: Message): void {
  endpoint.send(message, () => {});
}

function inPrimary(collectOwn: Collect, prefix: string, logger: Logger): Collect {
  const cluster = loadCluster();
  /** A new worker takes the first free place, so that restarts do not add label values without end. */
  const places: { readonly worker: Worker; readonly request: Request }[] = [];

  async function collectWorker(place: (typeof places)[number], at: number): Promise<Snapshot[]> {
    if (!place.worker.isConnected()) return [];
    const name = `${prefix}worker-${at + 1}`;
    const snapshots = await place.request(WORKER_TIMEOUT_MS);
    if (!snapshots && place.worker.isConnected()) {
      logger.warn(`The metrics of ${name} are left out: it did not answer within ${WORKER_TIMEOUT_MS} ms`, {
        'event.name': 'metrics.worker.unanswered',
      });
    }
    return ofProcess(snapshots ?? [], name);
  }

  async function collectAll(): Promise<Snapshot[]> {
    const own = collectOwn().then((snapshots) => ofProcess(snapshots, `${prefix}primary`));
    return merged((await Promise.all([own, ...places.map(collectWorker)])).flat());
  }

  cluster.on('message', (worker, message?: Message) => {
    if (message?.type !== 'barograph:metrics:join' || places.some((place) => place.worker === worker)) return;
    const free = places.findIndex((place) => !place.worker.isConnected());
    places[free < 0 ? places.length : free] = { worker, request: connect(worker, collectAll) };
  });
  for (const worker of Object.values(cluster.workers ?? {}))
    tell(worker as Worker, { type: 'barograph:metrics:invite' });
  return collectAll;
}

function inWorker(collectOwn: Collect): Collect {
  const primary = process as Endpoint;
  const request = connect(primary, collectOwn);
  const join = (): void => tell(primary, { type: 'barograph:metrics:join' });
  primary.on('message', (message) => message?.type === 'barograph:metrics:invite' && join());
  join();
  return async () => {
    const snapshots = await request(PRIMARY_TIMEOUT_MS);
    if (snapshots) return snapshots;
    if (!process.connected) throw new Error("This worker has left the cluster, and cannot reach the primary's metrics");
    throw new Error(
      "The cluster's primary did not answer; call createMetrics with cluster: true there too. " +
        'If the primary is not yours, as under PM2, set processName instead, and give each worker its own port or file',
    );
  };
}

/** Whether `cluster` started this process. */
export const isClusterWorker = (): boolean => loadCluster().isWorker;

let hasJoined = false;

/** Offers this process's metrics to the cluster, and gives the function that collects those of all its processes. */
export function joinCluster(collectOwn: Collect, processName: string | undefined, logger: Logger): Collect {
  if (hasJoined) {
    throw new TypeError('createMetrics cluster can be true only once in a process; give the others the same registry');
  }
  hasJoined = true;
  return isClusterWorker() ? inWorker(collectOwn) : inPrimary(collectOwn, processName ? `${processName}-` : '', logger);
}
