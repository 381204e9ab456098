import { promisify } from 'node:util';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { onTestFinished } from 'vitest';
import { decodeRequest, encode, recordsOf } from './receiver.js';

/** An OTLP/gRPC receiver on loopback. `first` answers the first request; by default the others succeed. */
export async function startGrpcReceiver(first, options = {}, later = (answer) => answer(null, {})) {
  const requests = [];
  const server = new Server(options);
  const handle = ({ request, metadata }, answer) => {
    const isFirst =
      requests.push({ at: performance.now(), records: recordsOf(request), metadata: metadata.getMap() }) === 1;
    if (isFirst) first(answer);
    else later(answer);
  };
  const path = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';
  server.register(path, handle, (response) => encode('Response', response), decodeRequest, 'unary');
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', ServerCredentials.createInsecure());
  onTestFinished(() => server.forceShutdown());
  return { requests, url: `http://127.0.0.1:${port}` };
}
