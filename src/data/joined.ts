/** Some arrays end to end, in a new one. */
export function joined<Values extends Uint8Array | Int32Array | Float64Array>(
  Type: new (length: number) => Values,
  parts: readonly ArrayLike<number>[],
): Values {
  const all = new Type(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
