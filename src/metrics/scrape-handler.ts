import type { Logger } from '../library/logger.js';
import { FORMATS, type Format } from './exposition.js';
import type { ScrapeHandler } from './metrics.js';

const PLAIN_TEXT = 'text/plain; charset=utf-8';

/** OpenMetrics, if an Accept header names it and likes it no less than plain text. */
function formatFor(accept: string): Format {
  const weights = new Map<string, number>();
  for (const range of accept.toLowerCase().split(',')) {
    const type = range.replace(/;.*/s, '').trim();
    const weight = Number(/;\s*q\s*=\s*([\d.]+)/.exec(range)?.[1] ?? 1) || 0;
    weights.set(type, Math.max(weight, weights.get(type) ?? 0));
  }
  const openMetrics = weights.get('application/openmetrics-text') ?? 0;
  const plain = weights.get('text/plain') ?? weights.get('text/*') ?? weights.get('*/*') ?? 0;
  return openMetrics > 0 && openMetrics >= plain ? 'openmetrics' : 'prometheus';
}

/** The handler for `/metrics`. It answers every request, and never rejects. */
export function scrapeHandler(text: (format: Format) => Promise<string>, logger: Logger): ScrapeHandler {
  return async (request, reply) => {
    const response = 'raw' in reply ? reply.raw : reply;
    function answer(status: number, type: string, body: string, headers?: Record<string, string>): void {
      if (response.headersSent) return;
      response.writeHead(status, { 'content-type': type, 'content-length': `${Buffer.byteLength(body)}`, ...headers });
      response.end(body);
    }

    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return answer(405, PLAIN_TEXT, 'Use GET\n', { allow: 'GET, HEAD' });
    }
    try {
      const format = formatFor(request.headers.accept ?? '');
      answer(200, FORMATS[format].contentType, await text(format), { vary: 'Accept', 'cache-control': 'no-store' });
    } catch (error) {
      logger.error('Metrics could not be collected', { 'event.name': 'metrics.scrape.failed', error });
      answer(500, PLAIN_TEXT, 'Metrics could not be collected; the log has the cause\n');
    }
  };
}
