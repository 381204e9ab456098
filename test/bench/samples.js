// Real values for the benchmark. Each list is made on first use, in the process that logs it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { requirePackage } from './packages/index.js';

const require = createRequire(import.meta.url);
const PAYLOADS = 256;

/** Any log in plain text. The default is on every Debian and Ubuntu system. */
export const LOG_FILE = process.env.BENCH_LOG ?? '/var/log/dpkg.log';

/** As if read from a socket: in one piece, and not the same string as any other. */
const received = (value) => JSON.parse(JSON.stringify(value));

/**
 * GitHub's webhook payloads of 12 to 14 kB, from @octokit/webhooks-examples (MIT). Each copy has an owner and a
 * repository of its own, and so has its own URLs.
 */
export function payloads() {
  const examples = requirePackage('@octokit/webhooks-examples')
    .flatMap((event) => event.examples.map((example) => JSON.stringify(example)))
    .filter((json) => json.length >= 12_000 && json.length < 14_000);
  return Array.from({ length: PAYLOADS }, (_, n) =>
    JSON.parse(examples[n % examples.length].replace(/codertocat|hello-world|octocoders|octo-org/gi, `$&${n}`)),
  );
}

/** The TypeScript compiler's messages (Apache-2.0) of up to 80 characters: German, French and Japanese in turn. */
export function translations() {
  const languages = ['de', 'fr', 'ja'].map((language) =>
    Object.values(require(`typescript/lib/${language}/diagnosticMessages.generated.json`)).filter(
      (text) => text.length <= 80 && /[^\0-\x7f]/.test(text),
    ),
  );
  const count = Math.min(...languages.map((texts) => texts.length));
  return Array.from({ length: count }, (_, n) => languages.map((texts) => texts[n])).flat();
}

export const logLines = () => received(readFileSync(LOG_FILE, 'utf8').split('\n').filter(Boolean));

/** What a browser sends through a proxy. */
export const headers = () =>
  Array.from({ length: 4096 }, (_, n) =>
    received({
      host: 'data.example.org',
      'user-agent': `Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.${n}.85 Safari/537.36`,
      accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8',
      'accept-language': ['en-GB,en;q=0.9', 'de-DE,de;q=0.9,en;q=0.8', 'fr-FR,fr;q=0.9'][n % 3],
      'accept-encoding': 'gzip, deflate, br, zstd',
      referer: `https://data.example.org/charts/${n}?area=europe&step=${n & 63}`,
      'if-none-match': `W/"${(n * 2654435761).toString(16)}"`,
      'x-forwarded-for': `198.51.100.${n & 255}`,
      'x-request-id': crypto.randomUUID(),
      connection: 'keep-alive',
    }),
  );

/** Statements as people and ORMs write them. */
export const STATEMENTS = [
  (n) =>
    `SELECT o.id, o.status, sum(l.amount) AS total FROM orders o JOIN order_lines l ON l.order_id = o.id WHERE o.account_id = ${n} AND o.created_at > now() - interval '7 days' GROUP BY o.id, o.status ORDER BY total DESC LIMIT 50`,
  (n) =>
    `SELECT "Station"."id", "Station"."name", "Station"."latitude", "Station"."longitude" FROM "stations" AS "Station" WHERE "Station"."region_id" = ${n} AND "Station"."deleted_at" IS NULL`,
  (n) =>
    `UPDATE transfers\n   SET state = 'done', bytes = $1, finished_at = now()\n WHERE id = ${n}\nRETURNING id, state`,
  (n) =>
    `INSERT INTO observations (station_id, observed_at, temperature, pressure) VALUES (${n}, $1, $2, $3) ON CONFLICT (station_id, observed_at) DO NOTHING`,
];

/** Lists of 50 computed values, with all their 15 to 17 digits. */
export const longFractions = () =>
  Array.from({ length: 4096 }, (_, n) => Array.from({ length: 50 }, (_, step) => 1000 + 30 * Math.sin(n * 50 + step)));

/** Lists of 50 measurements, with two decimals. */
export const series = () =>
  Array.from({ length: 4096 }, (_, n) =>
    Array.from({ length: 50 }, (_, step) => Math.round(100_000 + 3000 * Math.sin(n * 50 + step)) / 100),
  );
