import { REQUEST_OBSERVER } from '../internal/globals.js';

/** How a request ended. */
export interface EndedRequest {
  readonly method: string | undefined;
  /** The route's template, never the client's path; nothing if no route matched. */
  readonly route: string | undefined;
  /** The route is one that the framework's router has, and so is bounded whatever it looks like. */
  readonly isRoutersOwn?: boolean | undefined;
  /** The status code that was sent, if one was. */
  readonly status: number | undefined;
  /** The connection closed before the response was complete. */
  readonly aborted: boolean;
  /** The handler failed after the status was sent, so the request failed whatever the status says. */
  readonly broken?: boolean | undefined;
  readonly seconds: number;
}

/** What request logging tells the metrics. Each `started` is followed by one `ended`; neither throws. */
export interface RequestObserver {
  started(): void;
  ended(request: EndedRequest): void;
}

/** The result of `createMetrics`, as far as the `metrics` option of request logging needs to know it. */
export interface RequestMetrics {
  operation<Result>(name: string, run: () => Result): unknown;
}

/** The observer behind a `metrics` option, if that was given. Throws on anything else; `name` is the option's. */
export function requestObserverOf(name: string, metrics: RequestMetrics | undefined): RequestObserver | undefined {
  if (metrics === undefined) return undefined;
  const observer = (metrics as { [REQUEST_OBSERVER]?: RequestObserver } | null)?.[REQUEST_OBSERVER];
  if (observer) return observer;
  throw new TypeError(`${name} must be the result of createMetrics, from barograph/metrics`);
}
