// The one file that knows private parts of OpenTelemetry's packages. If one of them changes, only its own use is lost.

/**
 * Passes on each response that an official exporter gets. Its result calls a partial success a success, so the
 * rejected records would count as delivered.
 */
export function watchResponses(exporter: object, listener: (response: unknown) => void): void {
  type Handler = { handleResponse(response: unknown): void };
  try {
    const handler = (exporter as { _delegate: { _responseHandler: Handler } })._delegate._responseHandler;
    const handle = handler.handleResponse.bind(handler);
    handler.handleResponse = (response) => {
      listener(response);
      handle(response);
    };
  } catch {
    // Another exporter, or another version: only its result is read.
  }
}

/** For the proxy that a logs API gives until its global provider is set: the way to point its loggers at a provider. */
export function delegateSetterOf(proxy: object): ((provider: object) => void) | undefined {
  // Before api-logs 0.204, the method had no underscore.
  const { _setDelegate, setDelegate } = proxy as Record<string, ((provider: object) => void) | undefined>;
  return (_setDelegate ?? setDelegate)?.bind(proxy);
}

/** That proxy, once the API gives the global provider in its place. */
export const proxyOf = (logs: object): object => (logs as { _proxyLoggerProvider?: object })._proxyLoggerProvider ?? {};
