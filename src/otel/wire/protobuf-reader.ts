// Reads the few fields that we need of a receiver's answers. Any bytes give a result.

/** More than any answer has. It bounds the work on a large body that is not one. */
const MOST_FIELDS = 100;

/** The fields of a message by number, as far as they are whole numbers or have a length. */
function fieldsIn(bytes: Buffer): [field: number, value: number | Buffer][] {
  const fields: [number, number | Buffer][] = [];
  let at = 0;
  const varint = (): number => {
    let value = 0n;
    for (let shift = 0n, byte = 0x80; byte >= 0x80 && shift < 70n && at < bytes.length; shift += 7n) {
      byte = bytes[at++] as number;
      value |= BigInt(byte & 0x7f) << shift;
    }
    return Number(BigInt.asIntN(64, value));
  };
  while (at < bytes.length && fields.length < MOST_FIELDS) {
    const [tag, value] = [varint(), varint()];
    const hasLength = tag % 8 === 2 && value >= 0;
    if (!hasLength && tag % 8 !== 0) break;
    fields.push([Math.floor(tag / 8), hasLength ? bytes.subarray(at, at + value) : value]);
    if (hasLength) at += value;
  }
  return fields;
}

function fieldIn(message: unknown, field: number): number | Buffer | undefined {
  return Buffer.isBuffer(message) ? fieldsIn(message).find(([number]) => number === field)?.[1] : undefined;
}

/** The `message` of a `google.rpc.Status`; empty if there is none. */
export const messageOfStatus = (status: Buffer): string => String(fieldIn(status, 2) ?? '');

/** An `ExportLogsServiceResponse`, in the form that its JSON has. */
export function decodeResponse(response: Buffer): object {
  const partial = fieldIn(response, 1);
  return { partialSuccess: { rejectedLogRecords: fieldIn(partial, 1), errorMessage: fieldIn(partial, 2)?.toString() } };
}

/** The delay in milliseconds that the `RetryInfo` detail of a `google.rpc.Status` asks for, if it has one. */
export function retryInfoOf(status: Buffer): number | undefined {
  // A detail is an `Any`: the name of its type, and its value. That of `RetryInfo` holds one `Duration`.
  const detail = fieldsIn(status).find(([, any]) => String(fieldIn(any, 1)).endsWith('/google.rpc.RetryInfo'));
  if (detail === undefined) return undefined;
  const duration = fieldIn(fieldIn(detail[1], 2), 1);
  return (Number(fieldIn(duration, 1)) || 0) * 1000 + (Number(fieldIn(duration, 2)) || 0) / 1e6;
}
