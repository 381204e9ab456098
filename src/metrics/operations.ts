import { measured } from './measured.js';
import type { Definers } from './metrics.js';
import type { EndedRequest, RequestObserver } from './request-observer.js';
import { BOUNDED } from './series.js';
import { BASELINE } from './standard.js';
import { statusClass } from './standard-labels.js';

/** A request has no route until it is routed, so all that are in flight count under one operation. */
const ANY_REQUEST = { operation: 'http' };
/** HTTP/2 lets a client invent methods. */
const METHODS = new Set<unknown>(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']);

const operationOf = ({ method, route }: EndedRequest): string =>
  typeof route === 'string' ? `${METHODS.has(method) ? method : 'OTHER'} ${route}` : 'unmatched';

/** The four service metrics of §5.6, fed by `metrics.operation` and by request logging. */
export function defineOperations({ counter, gauge, histogram }: Definers): {
  operation(name: string, run: () => unknown): unknown;
  observer: RequestObserver;
} {
  const labels = ['operation'] as const;
  const requests = counter({
    name: BASELINE.requests,
    help: 'Requests and operations that have ended.',
    labels: [...labels, 'status'],
  });
  const failures = counter({ name: BASELINE.failures, help: 'Requests and operations that failed.', labels });
  const duration = histogram({ name: BASELINE.duration, help: 'How long requests and operations took.', labels });
  const inFlight = gauge({ name: BASELINE.inFlight, help: 'Requests and operations under way.', labels });

  function record(operation: string, status: string, failed: boolean, seconds: number, isBounded = false): void {
    const labels = { operation, [BOUNDED]: isBounded };
    const withStatus = { operation, status, [BOUNDED]: isBounded };
    requests.inc(withStatus);
    // Adding 0 starts the series, so that `increase` sees the first failure.
    failures.inc(labels, failed ? 1 : 0);
    duration.observe(labels, seconds);
  }

  return {
    operation: (operation, run) =>
      measured('metrics.operation', run, () => {
        inFlight.inc({ operation });
        return (failed, seconds) => {
          inFlight.dec({ operation });
          record(operation, failed ? '5xx' : '2xx', failed, seconds);
        };
      }),
    observer: {
      started: () => inFlight.inc(ANY_REQUEST),
      ended(request) {
        const { status, aborted, broken = false, seconds, isRoutersOwn } = request;
        const failed = broken || (status ?? 0) >= 500;
        inFlight.dec(ANY_REQUEST);
        record(operationOf(request), aborted ? 'aborted' : statusClass(status), failed, seconds, isRoutersOwn);
      },
    },
  };
}
