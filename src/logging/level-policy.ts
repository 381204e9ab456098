import { thresholdOf } from '../record/severity-mapper.js';

/** A level policy, read: the lowest severity to write in each scope. */
export interface Policy {
  readonly base: number;
  readonly scopes: ReadonlyMap<string, number>;
}

/** Reads a level, or a list such as `info,grib=debug`. A list with no bare level keeps `base`. Throws on nonsense. */
export function parsePolicy(policy: unknown, base: number): Policy {
  const scopes = new Map<string, number>();
  if (typeof policy !== 'string') return { base: thresholdOf(policy), scopes };
  const rules = policy.split(',').filter((rule) => rule.trim() !== '');
  let level = rules.length === 0 ? thresholdOf(policy) : base;
  for (const rule of rules) {
    const equals = rule.lastIndexOf('=');
    const threshold = thresholdOf(rule.slice(equals + 1).trim());
    const scope = rule.slice(0, equals).trim().toLowerCase().replace(/\.\*$/, '');
    if (equals < 0) level = threshold;
    else if (/^[^=*]+$/.test(scope)) scopes.set(scope, threshold);
    else throw new TypeError(`level rule "${rule.trim()}" names no scope; write it as scope=level, such as grib=debug`);
  }
  return { base: level, scopes };
}

/** The threshold of the longest rule that names this scope or one around it, in any case. */
export function thresholdIn(policy: Policy, scope: string): number {
  if (policy.scopes.size === 0) return policy.base;
  for (let name = scope.toLowerCase(); name !== ''; name = name.slice(0, Math.max(name.lastIndexOf('.'), 0))) {
    const threshold = policy.scopes.get(name);
    if (threshold !== undefined) return threshold;
  }
  return policy.base;
}
