// An HTTP service: `PORT=3000 node examples/service/main.js`, then `curl 127.0.0.1:3000/forecasts/reading`.
// Outside a clone, copy this folder into a project with "type": "module", and install barograph, express, prom-client
// and, from @opentelemetry, api@1.9, api-logs@0.223, sdk-logs@0.223, sdk-trace-node@2 and instrumentation-http@0.223.
// It listens on loopback; in a container, set HOST=0.0.0.0.
// With OTEL_EXPORTER_OTLP_ENDPOINT set it exports too, through a spool in SPOOL_DIRECTORY.
import './tracing.js';
import { captureConsole, createLogging, currentContext, stdoutSink, withContext, withTrace } from 'barograph';
import { addRequestAttributes, requestLogging } from 'barograph/http';
import { createMetrics } from 'barograph/metrics';
import { captureOtelLogs, otlpSink } from 'barograph/otel';
import express from 'express';
import { findForecast } from './archive.js';

const { HOST = '127.0.0.1', PORT = '3000', SPOOL_DIRECTORY = 'spool', ...variables } = process.env;

const sinks = [stdoutSink()];
if (variables.OTEL_EXPORTER_OTLP_ENDPOINT || variables.OTEL_EXPORTER_OTLP_LOGS_ENDPOINT) {
  sinks.push(otlpSink({ spool: { directory: SPOOL_DIRECTORY } }));
}
const service = { name: 'forecasts', version: '1.0.0' };
// With debugOnError, a request or a job that fails brings its DEBUG records, though the level is INFO.
const logging = createLogging({ service, sinks, captureCrashes: true, debugOnError: true });
const { logger } = logging;
const metrics = createMetrics(logging);
captureOtelLogs(logger);
captureConsole(logger);

/** Runs a job after the request that asked for it: in that request's trace, but without its id or its user. */
function prefetchLater(place, traceparent) {
  async function prefetch() {
    try {
      await findForecast(place);
      logger.info('Forecast prefetched', { 'event.name': 'forecast.prefetch.completed' });
    } catch (error) {
      logger.error('Prefetch failed', { 'event.name': 'forecast.prefetch.failed', error });
    }
  }
  // A real queue would carry the traceparent in its message.
  setImmediate(() => withContext({ place }, () => withTrace(traceparent, prefetch), { inherit: false }));
}

const app = express();
app.use(requestLogging(logger, { metrics, skip: ['/healthz', '/metrics'] }));
app.get('/metrics', metrics.handler);
app.get('/healthz', (_request, response) => response.send('ok'));
app.use((request, _response, next) => {
  // Stands for authentication. The request's later records, and its own, have the user.
  addRequestAttributes({ 'user.id': request.get('x-user-id') });
  next();
});
app.post('/prefetches/:place', (request, response) => {
  prefetchLater(request.params.place, currentContext().traceparent);
  response.sendStatus(202);
});
app.get('/forecasts/:place', async (request, response) => {
  logger.debug('Asking the archive', { place: request.params.place });
  const forecast = await findForecast(request.params.place);
  if (forecast) response.json(forecast);
  else response.sendStatus(404);
});

const server = app.listen(Number(PORT), HOST, (error) => {
  if (error) throw error;
  logger.info('Service started', { 'event.name': 'service.start.completed', 'server.port': server.address().port });
});

// Barograph installs no signal handlers: when to stop is for the application to decide.
process.once('SIGTERM', () => {
  server.close(async () => {
    logger.info('Service stopped', { 'event.name': 'service.stop.completed' });
    await logging.close();
  });
});
