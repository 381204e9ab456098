import type * as Api from '@opentelemetry/api';
import type { logs } from '@opentelemetry/api-logs';
import type { Resource } from '@opentelemetry/resources';
import type { LoggerProvider } from '@opentelemetry/sdk-logs';
import { attempt } from '../library/call.js';
import { nearestPackage } from '../record/application-package.js';
import type { LogValues } from '../record/record.js';
import type { OtelExporter } from './sdk-types.js';

const API = '@opentelemetry/api';
const LOGS_API = '@opentelemetry/api-logs';
const GRPC = '@grpc/grpc-js';
const GRPC_EXPORTER = '@opentelemetry/exporter-logs-otlp-grpc';
const RESOURCES = '@opentelemetry/resources';
const SDK = '@opentelemetry/sdk-logs';
const LOGS_API_ENTRY = /@opentelemetry[\\/]api-logs[\\/].*index\.c?js$/;

/** For each peer, the oldest version that works, and the one to install on the line that runs on Node 20. */
const PEERS = {
  // The logs SDK takes no older one.
  [API]: { oldest: '1.4', advised: '1.9' },
  // Before it, a logger that was taken early stayed silent.
  [LOGS_API]: { oldest: '0.54', advised: '0.223' },
  // Older ones drop event names.
  [GRPC_EXPORTER]: { oldest: '0.203', advised: '0.223' },
  [GRPC]: { oldest: '1.7', advised: '1' },
  [RESOURCES]: { oldest: '1.0', advised: '2' },
  // Older ones drop event names, and most ignore the `processors` option.
  [SDK]: { oldest: '0.203', advised: '0.223' },
} as const;
type Peer = keyof typeof PEERS;

/** The `logs` of either logs API. */
export type LogsApi = typeof logs;

/** `require`, for what bundlers must not follow. It throws in a bundle in ES format. */
const unbundledRequire = (): NodeJS.Require => process.getBuiltinModule('node:module').createRequire(__filename);

/** Read from the disk, since not every peer exports its package.json. A bundle may have none. */
const versionOf = (name: Peer): string | undefined =>
  attempt(() => nearestPackage(unbundledRequire().resolve(name))?.version);

const isBefore = (version: string, other: string): boolean => version.localeCompare(other, 'en', { numeric: true }) < 0;

/** Packages of the two lines do not mix. The newer line, which is the latest, needs api 1.10 and Node 22. */
function installCommand(name: Peer): string {
  const has = (peer: Peer, version: string): boolean => !isBefore(versionOf(peer) ?? '0', version);
  const hasNewer = (name !== API && attempt(() => loadPeer(API).logs)) || has(SDK, '3');
  const isNewerLine = hasNewer && Number.parseInt(process.versions.node, 10) >= 22;
  const names = new Set<Peer>(name === API || name === GRPC ? [name] : [name, RESOURCES, API]);
  return `npm install ${[...names].map((peer) => (isNewerLine ? peer : `${peer}@${PEERS[peer].advised}`)).join(' ')}`;
}

function unusable(name: Peer, found: string, options?: ErrorOptions): Error {
  const need = `barograph/otel needs ${name} ${PEERS[name].oldest} or later`;
  return new Error(`${need}, and found ${found}; run: ${installCommand(name)}`, options);
}

/** Loads a peer. Throws the install command if it or the API is absent or too old, and else the fault itself. */
function loadPeer(name: Peer): ReturnType<NodeJS.Require> {
  const version = versionOf(name);
  if (version !== undefined && isBefore(version, PEERS[name].oldest)) throw unusable(name, version);
  // Bundlers follow only a literal name, and know by the `try` that its package is optional.
  try {
    if (name === API) return require('@opentelemetry/api');
    if (name === LOGS_API) return require('@opentelemetry/api-logs');
    if (name === GRPC_EXPORTER) return require('@opentelemetry/exporter-logs-otlp-grpc');
    if (name === GRPC) return require('@grpc/grpc-js');
    if (name === RESOURCES) return require('@opentelemetry/resources');
    return require('@opentelemetry/sdk-logs');
  } catch (error) {
    // A bundle that was built without the peer throws an error that names it, but has no code.
    const isAbsent = version === undefined && (name === API || (error as Error).message.includes(name));
    if (isAbsent) throw unusable(name, 'none', { cause: error });
    if (name !== API) loadPeer(API);
    throw error;
  }
}

export const loadApi = (): typeof Api => loadPeer(API);

/** Makes the official gRPC exporter. */
export function loadGrpcExporter(url: string | undefined, headers: Record<string, string>): OtelExporter {
  const { OTLPLogExporter } = loadPeer(GRPC_EXPORTER);
  const metadata = Object.keys(headers).length > 0 ? loadPeer(GRPC).Metadata.fromHttp2Headers(headers) : undefined;
  return new OTLPLogExporter({ url, metadata });
}

/** Loads the maker of the SDK's resources. In 1.x, which tracing agents still install, that is a class. */
export function loadResourceFactory(): (attributes: LogValues) => Resource {
  const { resourceFromAttributes, Resource } = loadPeer(RESOURCES);
  return resourceFromAttributes ?? ((attributes) => new Resource(attributes));
}

/** Loads the logs SDK's provider. */
export function loadLoggerProvider(): typeof LoggerProvider {
  const sdk = loadPeer(SDK);
  // In a bundle, only this method, which 0.203 removed, shows a version that would lose every record.
  if ('addLogRecordProcessor' in sdk.LoggerProvider.prototype) throw unusable(SDK, 'an older one');
  return sdk.LoggerProvider;
}

/** The `logs` of each build of api, which has one from 1.10, and of api-logs, if it is installed. */
export function loadLogsApis(): LogsApi[] {
  const { logs } = loadPeer(API);
  const load = logs && attempt(unbundledRequire);
  const ofEsBuild = attempt(() => load?.(load.resolve(API).replace(/\.cjs$/, '.mjs')));
  const ofLogsApi = versionOf(LOGS_API) ? loadPeer(LOGS_API) : attempt(() => loadPeer(LOGS_API));
  return [...new Set([logs, ofEsBuild?.logs, ofLogsApi?.logs])].filter(Boolean);
}

/** The `logs` of each copy of api-logs that has been loaded. Instrumentations pin its version, so most bring their own. */
export function loadedLogsApis(): LogsApi[] {
  const modules = Object.entries(attempt(() => unbundledRequire().cache) ?? {});
  return modules.flatMap(([path, loaded]) => (LOGS_API_ENTRY.test(path) && loaded?.exports?.logs) || []);
}

/** The `logs` of api's ES build, if it has one. In a bundle, only `import` can reach it. */
export async function importEsLogs(): Promise<LogsApi | undefined> {
  try {
    return loadPeer(API).logs && Reflect.get(await import('@opentelemetry/api'), 'logs');
  } catch {
    return undefined;
  }
}
