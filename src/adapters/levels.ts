import { INFO, severityOfCall } from '../library/severity.js';
import { exactSeverityOf, namedSeverityOf, pinoScale } from '../mapping/levels.js';

/** A logger's levels, each with its rank. */
export type LevelTable = Readonly<Record<string, number>>;

/** A level of the application's own stands just above the known level below it, or else just under the lowest. */
export function severityAmong(levels: LevelTable, name: string): number {
  const named = namedSeverityOf(name);
  const rank = levels[name];
  if (named !== undefined || rank === undefined) return named ?? INFO;
  const known = Object.entries(levels)
    .map(([other, place]) => ({ place, severity: namedSeverityOf(other) ?? 0 }))
    .filter(({ severity }) => severity > 0)
    .sort((one, other) => one.severity - other.severity);
  const [lowest, highest] = [known[0], known.at(-1)];
  if (!lowest || !highest) return INFO;
  // winston's ranks fall as severity rises; pino's rise, unless `levelComparison` says otherwise.
  const direction = highest.place > lowest.place ? 1 : -1;
  const below = known.findLast(({ place }) => (rank - place) * direction >= 0);
  return severityOfCall(below ? below.severity + 1 : lowest.severity - 1);
}

/** The severity for one of a pino logger's levels. Its number counts while the usual levels are in their places. */
export function pinoSeverity(levels: LevelTable, name: string): number {
  const rank = levels[name];
  const isUsualScale = rank !== undefined && levels.info === 30 && levels.error === 50;
  return exactSeverityOf(name) ?? (isUsualScale ? pinoScale(rank) : undefined) ?? severityAmong(levels, name);
}

/** A level's name as an attribute, unless the severity says it in full. */
export function levelAttribute(name: string): { level: string } | undefined {
  return exactSeverityOf(name) ? undefined : { level: name };
}
