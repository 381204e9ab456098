import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/programs.js';
import { linkedProject, run, tool } from '../support/projects.js';

const SOURCE = `
  import { type Attributes, type Logger, noopLogger as logger, type SeverityName } from 'barograph/library';

  try {} catch (error) {
    logger.error(error);
    logger.warn(error, { file: 'a.grib' });
    logger.error('Failed', error);
    logger.log('error', error);
  }
  logger.log('WARN', 'Slow');
  Promise.resolve().catch(logger.error);
  // @ts-expect-error: pino's order
  logger.info({ a: 1 }, 'Body');
  // @ts-expect-error: no such level
  logger.log('loud', 'Body');

  declare function write(severity: SeverityName | number, body: string | Error, more?: unknown): void;
  export const inferred: Logger = {
    trace: (body) => write('trace', body),
    debug: (body) => write('debug', typeof body === 'string' ? body.trim() : body.message),
    info: (body, attributes) => write('info', body instanceof Error ? body.message : body.trim(), attributes),
    warn: (...values) => logger.warn(...values),
    error(body, attributes) { logger.error(body, attributes); },
    fatal: (...values: Parameters<Logger['fatal']>) => write('fatal', ...values),
    log: (severity, body, attributes) => write(severity, body, attributes),
    enabled: (severity) => logger.enabled(severity),
    child: () => inferred,
    scope: () => inferred,
  };
  export const spread: Logger['log'] = (...values) => write(...values);
  export const narrowed: Logger['log'] = (severity) => void (typeof severity === 'number' ? severity + 1 : severity.trim());
  export const listed = (...values: Parameters<Logger['log']>) => write(...values);

  const method = (body: string | Error, attributes?: unknown) => write('info', body, attributes);
  export class Annotated implements Logger {
    trace = method;
    debug = method;
    info = method;
    warn = method;
    fatal = method;
    error(body: string | Error, attributes?: Attributes | unknown) { write('error', body, attributes); }
    log(severity: SeverityName | number, body: string | Error, attributes?: unknown) { write(severity, body, attributes); }
    enabled(_: SeverityName | number) { return true; }
    child() { return this; }
    scope() { return this; }
  }
  export interface Extended extends Logger {
    log(severity: SeverityName | number, body: string | Error): void;
  }`;

test("a caught value and an upper-case level compile, and so do users' own loggers", () => {
  const project = linkedProject(scratchFolder());
  writeFileSync(join(project, 'main.ts'), SOURCE);
  const options = '--noEmit --strict --skipLibCheck --module nodenext --types node';
  expect(run(project, tool('tsc'), ...options.split(' '), 'main.ts')).toBe('');
});
