/** Sizes are sorted by their exponent and this many more bits, down to this many halvings below the largest. */
const FINE_BITS = 4;
const OCTAVES = 64;

/**
 * The variables that drift, by falling size to within 1/16, from a counting sort. `ceilings[k]` is the largest size
 * from place k on.
 */
export function sortByDrift(drift: Float64Array): { order: Int32Array; ceilings: Float64Array } {
  const sizes = new Float32Array(drift.length);
  const bits = new Int32Array(sizes.buffer);
  let top = 0;
  for (let v = 0; v < drift.length; v++) {
    sizes[v] = Math.abs(drift[v]);
    top = Math.max(top, bits[v]);
  }
  const last = OCTAVES << FINE_BITS;
  const starts = new Int32Array(last + 2);
  for (let v = 0; v < drift.length; v++) {
    bits[v] = Math.min((top - bits[v]) >> (23 - FINE_BITS), last);
    if (drift[v] !== 0) starts[bits[v] + 1]++;
  }
  for (let bucket = 0; bucket <= last; bucket++) starts[bucket + 1] += starts[bucket];
  const order = new Int32Array(starts[last + 1]);
  for (let v = 0; v < drift.length; v++) if (drift[v] !== 0) order[starts[bits[v]]++] = v;
  const ceilings = new Float64Array(order.length);
  for (let k = order.length - 1, ceiling = 0; k >= 0; k--) {
    ceiling = Math.max(ceiling, Math.abs(drift[order[k]]));
    ceilings[k] = ceiling;
  }
  return { order, ceilings };
}
