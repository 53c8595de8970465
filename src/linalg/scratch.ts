let held: WeakRef<Float64Array> | undefined;

/**
 * A vector of leftovers, good until the next call, so never across an await. For a wide matrix, a new vector for each
 * temporary costs more in page faults and collections than the work done on it.
 */
export function scratch(length: number): Float64Array {
  let vector = held?.deref();
  if (!vector || vector.length < length) {
    vector = new Float64Array(length);
    held = new WeakRef(vector);
  }
  return vector.subarray(0, length);
}
