import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { onTestFinished, vi } from 'vitest';

// The field numbers of OTLP's logs service, and of gRPC's error details.
const { root } = protobuf.parse(`syntax = "proto3";
  message Request { repeated ResourceLogs resourceLogs = 1; }
  message ResourceLogs { Attributed resource = 1; repeated ScopeLogs scopeLogs = 2; }
  message Attributed { repeated KeyValue attributes = 1; }
  message ScopeLogs { Scope scope = 1; repeated Record logRecords = 2; }
  message Scope { string name = 1; }
  message Record {
    fixed64 timeUnixNano = 1; int32 severityNumber = 2; string severityText = 3; Value body = 5;
    repeated KeyValue attributes = 6; uint32 droppedAttributesCount = 7; fixed32 flags = 8; bytes traceId = 9; bytes spanId = 10;
    string eventName = 12;
  }
  message KeyValue { string key = 1; Value value = 2; }
  message Value {
    oneof kind {
      string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
      Values arrayValue = 5; KeyValues kvlistValue = 6;
    }
  }
  message Values { repeated Value values = 1; }
  message KeyValues { repeated KeyValue values = 1; }
  message Response { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejectedLogRecords = 1; string errorMessage = 2; }
  message Status { int32 code = 1; string message = 2; repeated Any details = 3; }
  message Any { string typeUrl = 1; bytes value = 2; }
  message RetryInfo { Duration retryDelay = 1; }
  message Duration { int64 seconds = 1; int32 nanos = 2; }
`);

export function encode(name, value) {
  const type = root.lookupType(name);
  return Buffer.from(type.encode(type.fromObject(value)).finish());
}

export function decodeRequest(bytes) {
  const type = root.lookupType('Request');
  return type.toObject(type.decode(bytes), { longs: String });
}

function plain({ arrayValue, kvlistValue, intValue, stringValue, boolValue, doubleValue } = {}) {
  if (arrayValue) return (arrayValue.values ?? []).map((value) => plain(value));
  if (kvlistValue) return attributesOf(kvlistValue.values);
  if (intValue === undefined) return stringValue ?? boolValue ?? doubleValue ?? null;
  if (Math.abs(Number(intValue)) >= 2 ** 63) throw new RangeError(`${intValue} is no int64`);
  return Number(intValue);
}
const attributesOf = (list = []) => Object.fromEntries(list.map(({ key = '', value }) => [key, plain(value)]));
const hex = (id) => (typeof id === 'object' ? Buffer.from(id).toString('hex') : id);

/** A request's records as plain values, in the order of the wire. */
export function recordsOf({ resourceLogs = [] }) {
  return resourceLogs.flatMap(({ resource, scopeLogs }) => {
    const attributes = attributesOf(resource.attributes);
    return scopeLogs.flatMap(({ scope, logRecords }) =>
      logRecords.map((record) => ({
        time: Number(BigInt(record.timeUnixNano) / 1_000_000n),
        severityNumber: record.severityNumber,
        severityText: record.severityText,
        body: plain(record.body),
        eventName: record.eventName,
        traceId: hex(record.traceId),
        spanId: hex(record.spanId),
        flags: record.flags || undefined,
        scope: scope.name,
        resource: attributes,
        attributes: attributesOf(record.attributes),
      })),
    );
  });
}

/** An answer that never comes. */
export const hang = () => new Promise(() => {});

/** Waits for an assertion to hold, however loaded the machine. */
export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 50_000, interval: 10 });

/**
 * An OTLP/HTTP receiver on loopback. `answer(request, index)` may give `{ status, headers, partialSuccess, body }`, or a
 * promise of it. `records` has those of the requests that got a 2xx and no body. After `down()` its port refuses connections.
 */
export async function startReceiver(answer = () => {}) {
  const server = createServer(async (incoming, response) => {
    const sent = await buffer(incoming).catch(() => undefined);
    if (!sent) return;
    const body = incoming.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
    const isJson = incoming.headers['content-type'] === 'application/json';
    const records = recordsOf(isJson ? JSON.parse(body) : decodeRequest(body));
    const request = {
      path: incoming.url,
      port: incoming.socket.remotePort,
      headers: incoming.headers,
      at: performance.now(),
      bytes: sent.length,
      records,
    };
    const index = receiver.requests.push(request) - 1;
    const { status = 200, headers, partialSuccess, body: text } = (await receiver.answer(request, index)) ?? {};
    if (status < 300 && text === undefined) receiver.records.push(...records);
    const reply = isJson ? JSON.stringify({ partialSuccess }) : encode('Response', { partialSuccess });
    response.writeHead(status, headers).end(text ?? reply);
  });
  let port = 0;
  const receiver = {
    answer,
    requests: [],
    records: [],
    url: '',
    bodies: () => receiver.records.map(({ body }) => body),
    up: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    down() {
      server.close();
      server.closeAllConnections();
    },
  };
  await receiver.up();
  port = server.address().port;
  receiver.url = `http://127.0.0.1:${port}`;
  onTestFinished(receiver.down);
  return receiver;
}
