/** A getter for a value that is made on first use, which keeps start-up short. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
