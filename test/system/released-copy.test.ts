import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseLines, scratchFolder } from '../support/programs.js';
import { linkedProject, run } from '../support/projects.js';
import { buildRelease } from './released-build.js';

test.each(['4ac92e9', 'e862c75'])(
  'a copy of %s shares its context, its requests and its sinks with this one',
  (commit) => {
    const project = linkedProject(scratchFolder());
    symlinkSync(buildRelease(project, commit), join(project, 'node_modules/released'));
    const program = `
    import { once } from 'node:events';
    import { createServer } from 'node:http';
    const copies = [await import('released'), await import('barograph')];
    const loggers = copies.map((copy, index) => copy.createLogging({ sinks: [copies[1 - index].stdoutSink()] }).logger);
    const log = (body) => loggers.forEach((logger) => logger.info(body));
    const nest = (depth) => depth === 60 ? log('Nested') : copies[depth % 2].withContext({ ['by' + depth % 2]: depth }, () => nest(depth + 1));
    copies[1].withTrace('00-${'a'.repeat(32)}-${'b'.repeat(16)}-01', () => nest(0));
    for (const name of ['released/http', 'barograph/http']) {
      const logRequest = (await import(name)).requestLogging(copies[0].noopLogger);
      const server = createServer((request, response) => logRequest(request, response, () => response.end(log('Request'))));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await fetch('http://127.0.0.1:' + server.address().port, { headers: { 'x-request-id': 'r1' } });
      server.close();
    }`;
    writeFileSync(join(project, 'main.js'), program);
    const nested = { body: 'Nested', traceId: 'a'.repeat(32), attributes: { by0: 58, by1: 59 } };
    const request = { body: 'Request', attributes: { 'request.id': 'r1' } };
    expect(parseLines(run(project, process.execPath, 'main.js'))).toMatchObject([
      nested,
      nested,
      ...Array(4).fill(request),
    ]);
  },
);
