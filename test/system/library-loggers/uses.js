// For each row of the table in docs/libraries.md: a TypeScript program that uses the library with the row's code, and
// records that it must give. A program has `log`, `pinoLogger`, the `ports` of the servers and `serve`.
const database = "{ host: '127.0.0.1', port: ports.postgres, database: 'postgres', user: 'app' }";
const query = { severityText: 'DEBUG', body: /select \$1::text as word/i };

export const USES = {
  'Apollo Server': {
    program: (line) => `
      import { ApolloServer } from '@apollo/server';
      const plugins = [{ requestDidStart: async () => { throw new Error('Plugin broke'); } }];
      const server = new ApolloServer({ typeDefs: 'type Query { a: Int }', plugins, ${line} });
      await server.executeOperation({ query: '{ a }' }).catch(() => {});`,
    records: [{ severityText: 'ERROR', body: /Plugin broke/ }],
  },
  'AWS SDK 3': {
    program: (line) => `
      import { ListQueuesCommand, SQSClient } from '@aws-sdk/client-sqs';
      const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
      for (const endpoint of [await serve((_, response) => response.end('{}')), 'http://127.0.0.1:' + ports.http]) {
        const client = new SQSClient({ region: 'eu-west-1', endpoint, credentials, defaultsMode: 'standard', ${line} });
        await client.send(new ListQueuesCommand({ QueueNamePrefix: bound })).catch(() => {});
      }`,
    records: [
      { severityText: 'DEBUG', body: /^ListQueuesCommand$/, attributes: { httpStatusCode: 200 } },
      { severityText: 'WARN', body: /^ListQueuesCommand$/, attributes: { 'exception.fields': { $fault: 'client' } } },
    ],
  },
  Drizzle: {
    program: (line) => `
      import { sql } from 'drizzle-orm';
      import { drizzle } from 'drizzle-orm/node-postgres';
      await drizzle({ connection: ${database}, ${line} }).execute(sql\`select \${bound}::text as word\`);`,
    records: [query],
  },
  'http-proxy-middleware': {
    program: (line) => `
      import { createProxyMiddleware } from 'http-proxy-middleware';
      for (const port of [ports.http, ports.closed])
        await fetch((await serve(createProxyMiddleware({ target: 'http://127.0.0.1:' + port, ${line} }))) + '/items');`,
    records: [
      { severityText: 'INFO', body: /GET \/items -> .* \[401\]/ },
      { severityText: 'ERROR', body: /ECONNREFUSED/ },
    ],
  },
  KafkaJS: {
    program: (line) => `
      import { Kafka } from 'kafkajs';
      const kafka = new Kafka({ brokers: ['127.0.0.1:' + ports.closed], retry: { retries: 0 }, ${line} });
      await kafka.admin().connect().catch(() => {});`,
    records: [{ severityText: 'ERROR', body: /^Connection error/, attributes: { clientId: 'kafkajs' } }],
  },
  knex: {
    program: (line) => `
      import knex from 'knex';
      const db = knex({ client: 'pg', connection: ${database}, ${line} });
      await db.schema.createTable('words', (table) => table.text('word'));
      await db('words').insert({ word: bound });
      await db.transaction((transaction) => transaction('words').limit('many' as never));`,
    records: [
      { severityText: 'DEBUG', body: /^create table "words"/ },
      { severityText: 'DEBUG', body: /^insert into "words"/ },
      { severityText: 'WARN', body: /valid integer/ },
    ],
  },
  morgan: {
    program: (line) => `
      import morgan from 'morgan';
      const logRequest = morgan('tiny', { ${line} });
      await fetch((await serve((request, response) => logRequest(request, response, () => response.end()))) + '/items');`,
    records: [{ severityText: 'INFO', body: /^GET \/items 200 .* ms$/ }],
  },
  Nodemailer: {
    program: (line) => `
      import { createServer as createTcpServer, type AddressInfo } from 'node:net';
      import { createTransport } from 'nodemailer';
      const smtp = createTcpServer((socket) => {
        let isInData = false;
        socket.write('220 ready\\r\\n');
        socket.on('data', (chunk) => {
          if (isInData && !String(chunk).endsWith('.\\r\\n')) return;
          isInData = String(chunk).startsWith('DATA');
          socket.write(isInData ? '354 go on\\r\\n' : '250 ok\\r\\n');
        });
      });
      await once(smtp.listen(0, '127.0.0.1'), 'listening');
      const { port } = smtp.address() as AddressInfo;
      const transport = createTransport({ host: '127.0.0.1', port, name: 'localhost', ${line} });
      await transport.sendMail({ from: 'a@example.org', to: 'b@example.org', text: bound });`,
    records: [{ severityText: 'INFO', body: /^Connection established to 127\.0\.0\.1:\d+$/ }],
  },
  Octokit: {
    program: (line) => `
      import { Octokit } from '@octokit/core';
      const baseUrl = await serve((_, response) => response.writeHead(204, { deprecation: 'true' }).end());
      await new Octokit({ baseUrl, ${line} }).request('GET /old');`,
    records: [{ severityText: 'WARN', body: /is deprecated/ }],
  },
  Prisma: {
    program: (line) => `
      import { PrismaPg } from '@prisma/adapter-pg';
      import { PrismaClient } from '@prisma/client';
      const prisma = new PrismaClient({ adapter: new PrismaPg(${database}), log: [{ emit: 'event', level: 'query' }] });
      ${line};
      await prisma.$queryRaw\`select \${bound}::text as word\`;`,
    records: [query],
  },
  Sequelize: {
    program: (line) => `
      import { Sequelize } from 'sequelize';
      const sequelize = new Sequelize({ dialect: 'postgres', username: 'app', ...${database}, ${line} });
      await sequelize.query('select $1::text as word', { bind: [bound] });`,
    records: [query],
  },
  Temporal: {
    program: (line) => `
      import { writeFileSync } from 'node:fs';
      import { bundleWorkflowCode, Runtime } from '@temporalio/worker';
      const runtime = Runtime.install({ ${line} });
      writeFileSync('workflows.js', 'export async function move() {}');
      await bundleWorkflowCode({ workflowsPath: process.cwd() + '/workflows.js', logger: runtime.logger });
      runtime.logger.log('WARN', 'Activity failed', { attempt: 2 });
      await runtime.shutdown();`,
    records: [
      { severityText: 'INFO', body: /^Workflow bundle created$/ },
      { severityText: 'WARN', body: /^Activity failed$/, attributes: { attempt: 2 } },
    ],
  },
  TypeORM: {
    program: (line) => `
      import { DataSource } from 'typeorm';
      const source = new DataSource({ type: 'postgres', username: 'app', ...${database}, maxQueryExecutionTime: 1, ${line} });
      await source.initialize();
      await source.query('select $1::text as word, pg_sleep(0.02)', [bound]);
      await source.query('select nothing').catch(() => {});
      await source.runMigrations();`,
    records: [
      query,
      { severityText: 'WARN', body: /^Query is slow$/ },
      { severityText: 'WARN', body: /^Query failed$/, attributes: { 'error.type': '42703', sql: 'select nothing' } },
      { severityText: 'DEBUG', body: /^No migrations are pending$/ },
    ],
  },
};
