export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** from + t · (to − from) */
export function between(from: Float64Array, to: Float64Array, t: number): Float64Array {
  const result = new Float64Array(from.length);
  for (let k = 0; k < from.length; k++) result[k] = from[k] + t * (to[k] - from[k]);
  return result;
}

/** 0, 1, …, count − 1 */
export function range(count: number): Int32Array {
  const result = new Int32Array(count);
  for (let k = 0; k < count; k++) result[k] = k;
  return result;
}

/** out[k] = source[places[k]], where an item is `width` values. */
export function gather(
  source: Float64Array,
  places: Int32Array,
  width = 1,
  out: Float64Array = new Float64Array(places.length * width),
): Float64Array {
  for (let c = 0; c < width; c++) {
    for (let k = 0; k < places.length; k++) out[k * width + c] = source[places[k] * width + c];
  }
  return out;
}

/** out[places[k]] = source[k], where an item is `width` values. */
export function scatter(source: Float64Array, places: Int32Array, width: number, out: Float64Array): Float64Array {
  for (let c = 0; c < width; c++) {
    for (let k = 0; k < places.length; k++) out[places[k] * width + c] = source[k * width + c];
  }
  return out;
}

export function countNonzeros(values: Float64Array): number {
  let count = 0;
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) count++;
  return count;
}
