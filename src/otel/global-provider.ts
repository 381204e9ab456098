import { noopLogger } from '../library/index.js';
import type { Logger } from '../library/logger.js';
import { checkLogger } from '../logging/handle.js';
import { bridgeTo } from './bridge.js';
import { importEsLogs, type LogsApi, loadedLogsApis, loadLoggerProvider, loadLogsApis } from './peers.js';
import { delegateSetterOf, proxyOf } from './sdk-internals.js';

/**
 * Sets a global provider that writes through `logger`, in every OpenTelemetry logs API that is installed, until the
 * function that it returns is called. An application with a provider of its own gives that `otelBridge` instead.
 *
 * @example
 * const release = captureOtelLogs(logger);
 */
export function captureOtelLogs(logger: Logger): () => void {
  checkLogger('captureOtelLogs', logger);
  // The loggers of older SDKs go on emitting after a shutdown.
  let target = logger;
  const provider = new (loadLoggerProvider())({
    processors: [bridgeTo(() => target)],
    // Our own limits apply further on, and mark what they cut.
    logRecordLimits: { attributeCountLimit: Infinity },
  });
  // api 1.10 and api-logs each have a global provider, and api's ES and CommonJS builds each have a proxy.
  const apis = loadLogsApis();
  const proxies = apis.map((logs) => delegateSetterOf(logs.getLoggerProvider()));
  if (!proxies.every(Boolean)) {
    throw new Error(
      'captureOtelLogs found a global LoggerProvider; add otelBridge(logger) to its processors instead, or if NodeSDK made it, call captureOtelLogs before sdk.start()',
    );
  }
  // Libraries take their loggers as they load, so most hold one of a proxy.
  for (const setDelegate of proxies) setDelegate?.(provider);
  const isOurs = (logs: LogsApi): boolean => logs.getLoggerProvider() === (provider as object);
  for (const logs of apis) if (!isOurs(logs)) logs.setGlobalLoggerProvider(provider);
  // Any other copy sees that provider too, but has a proxy of its own.
  const adopt = (logs: LogsApi | undefined): void => {
    if (!logs || apis.includes(logs) || !isOurs(logs)) return;
    apis.push(logs);
    delegateSetterOf(proxyOf(logs))?.(provider);
  };
  for (const logs of loadedLogsApis()) adopt(logs);
  void importEsLogs().then(adopt);
  return () => {
    target = noopLogger;
    for (const logs of apis.filter(isOurs)) logs.disable();
    void provider.shutdown();
  };
}
