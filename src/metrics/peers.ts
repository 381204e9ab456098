import type * as PromClient from 'prom-client';

/** The part of prom-client, or of its successor, that is used. */
export type Client = Pick<typeof PromClient, 'Registry' | 'Summary' | 'collectDefaultMetrics'>;

/** Throws any fault but that the package is not installed. */
function throwUnlessAbsent(name: string, error: unknown): void {
  const { code, message } = error as NodeJS.ErrnoException;
  // A bundle that was built without the peer throws an error that names it, but has no code.
  if (code !== 'MODULE_NOT_FOUND' && !message.includes(name)) throw error;
}

/** Loads prom-client, or else its successor. If neither will do, throws the command that installs one. */
export function loadClient(): Client {
  let found = '';
  // Each `require` stands in a `try`, by which bundlers know that the package is optional.
  try {
    const client: Client = require('prom-client');
    // Version 13 made collection asynchronous, and added labels to the default metrics.
    if (typeof new client.Registry().metrics() !== 'string') return client;
    found = `, and found ${require('prom-client/package.json').version}`;
  } catch (error) {
    throwUnlessAbsent('prom-client', error);
  }
  try {
    return require('@prometheus-io/client');
  } catch (error) {
    throwUnlessAbsent('@prometheus-io/client', error);
  }
  throw new Error(
    `barograph/metrics needs prom-client 13 or later${found}; run: npm install prom-client@15 ` +
      '(or, on Node 22 or later, its successor: npm install @prometheus-io/client)',
  );
}
