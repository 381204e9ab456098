import type * as Api from '@opentelemetry/api';
import type { Resource } from '@opentelemetry/resources';
import type { LoggerProvider } from '@opentelemetry/sdk-logs';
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

/** `require`, for what bundlers must not follow. It throws in a bundle in ES format. */
const unbundledRequire = (): NodeJS.Require => process.getBuiltinModule('node:module').createRequire(__filename);

/** Read from the disk, since not every peer exports its package.json. A bundle may have none. */
function versionOf(name: Peer): string | undefined {
  try {
    return nearestPackage(unbundledRequire().resolve(name))?.version;
  } catch {
    return undefined;
  }
}

const isBefore = (version: string, other: string): boolean => version.localeCompare(other, 'en', { numeric: true }) < 0;

/** Packages of the two lines do not mix. The newer line, which is the latest, needs api 1.10 and Node 22. */
function installCommand(name: Peer): string {
  const has = (peer: Peer, version: string): boolean => !isBefore(versionOf(peer) ?? '0', version);
  const hasNewer = 'logs' in (requireApi() ?? {}) || has(SDK, '3');
  const isNewerLine = hasNewer && Number.parseInt(process.versions.node, 10) >= 22;
  const names = new Set<Peer>(name === API || name === GRPC ? [name] : [name, RESOURCES, API]);
  return `npm install ${[...names].map((peer) => (isNewerLine ? peer : `${peer}@${PEERS[peer].advised}`)).join(' ')}`;
}

function unusable(name: Peer, found: string, options?: ErrorOptions): Error {
  const need = `barograph/otel needs ${name} ${PEERS[name].oldest} or later`;
  return new Error(`${need}, and found ${found}; run: ${installCommand(name)}`, options);
}

function checkVersion(name: Peer): void {
  const version = versionOf(name);
  if (version !== undefined && isBefore(version, PEERS[name].oldest)) throw unusable(name, version);
}

/** What to throw when a peer did not load: the install command if it or the API will not do, else the fault itself. */
function loadError(name: Peer, error: unknown): unknown {
  // A bundle that was built without the peer throws an error that names it, but has no code.
  if (versionOf(name) === undefined && (error as Error).message.includes(name)) {
    return unusable(name, 'none', { cause: error });
  }
  loadApi();
  return error;
}

// Each `require` stands in a `try` of its own, by which bundlers know that the package is optional.

function requireApi(): typeof Api | undefined {
  try {
    return require('@opentelemetry/api');
  } catch (error) {
    if (versionOf(API) !== undefined) throw error;
    return undefined;
  }
}

let api: typeof Api | undefined;

/** Loads the API. Like each loader here, it throws the install command if the package is absent or too old. */
export function loadApi(): typeof Api {
  if (api) return api;
  checkVersion(API);
  api = requireApi();
  if (!api) throw unusable(API, 'none');
  return api;
}

function grpcMetadata(headers: Record<string, string>): unknown {
  try {
    return require('@grpc/grpc-js').Metadata.fromHttp2Headers(headers);
  } catch (error) {
    throw loadError(GRPC, error);
  }
}

/** Makes the official gRPC exporter. */
export function loadGrpcExporter(url: string | undefined, headers: Record<string, string>): OtelExporter {
  checkVersion(GRPC_EXPORTER);
  let Exporter: new (config: object) => OtelExporter;
  try {
    Exporter = require('@opentelemetry/exporter-logs-otlp-grpc').OTLPLogExporter;
  } catch (error) {
    throw loadError(GRPC_EXPORTER, error);
  }
  return new Exporter({ url, metadata: Object.keys(headers).length > 0 ? grpcMetadata(headers) : undefined });
}

/** Loads the maker of the SDK's resources. In 1.x, which tracing agents still install, that is a class. */
export function loadResources(): { resourceFromAttributes(attributes: LogValues): Resource } {
  checkVersion(RESOURCES);
  try {
    const { resourceFromAttributes, Resource } = require('@opentelemetry/resources');
    return { resourceFromAttributes: resourceFromAttributes ?? ((attributes) => new Resource(attributes)) };
  } catch (error) {
    throw loadError(RESOURCES, error);
  }
}

/** Loads the logs SDK. */
export function loadSdk(): { LoggerProvider: typeof LoggerProvider } {
  checkVersion(SDK);
  let sdk: { LoggerProvider: typeof LoggerProvider };
  try {
    sdk = require('@opentelemetry/sdk-logs');
  } catch (error) {
    throw loadError(SDK, error);
  }
  // In a bundle, only this method, which 0.203 removed, shows a version that would lose every record.
  if ('addLogRecordProcessor' in sdk.LoggerProvider.prototype) throw unusable(SDK, 'an older one');
  return sdk;
}

function requireLogsApi(): unknown {
  checkVersion(LOGS_API);
  try {
    return require('@opentelemetry/api-logs').logs;
  } catch {
    return undefined;
  }
}

/** The `logs` of api's ES build, which from 1.10 is a module apart from its CommonJS build. */
function requireEsLogs(): unknown {
  try {
    const load = unbundledRequire();
    return load(load.resolve(API).replace(/\.cjs$/, '.mjs')).logs;
  } catch {
    return undefined;
  }
}

/** The `logs` of each build of api, which has one from 1.10, and of api-logs, if it is installed. */
export function loadLogsApis(): unknown[] {
  const logs = Reflect.get(loadApi(), 'logs');
  return [...new Set([logs, logs && requireEsLogs(), requireLogsApi()])].filter(Boolean);
}

/** The `logs` of each copy of api-logs that has been loaded. Instrumentations pin its version, so most bring their own. */
export function loadedLogsApis(): object[] {
  try {
    const modules = Object.entries(unbundledRequire().cache);
    return modules.flatMap(([path, loaded]) => (LOGS_API_ENTRY.test(path) && loaded?.exports?.logs) || []);
  } catch {
    return [];
  }
}

/** The `logs` of api's ES build, if it has one. In a bundle, only `import` can reach it. */
export async function importEsLogs(): Promise<unknown> {
  try {
    return 'logs' in loadApi() ? Reflect.get(await import('@opentelemetry/api'), 'logs') : undefined;
  } catch {
    return undefined;
  }
}
