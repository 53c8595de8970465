// A long loop belongs in a small function of its own, as here. V8 compiles a running loop before it has seen the code
// after it, and then bails out of that code on every call.

export function sum(values: Float64Array): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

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

function copyItem(source: Float64Array, from: number, target: Float64Array, to: number, width: number): void {
  for (let c = 0; c < width; c++) target[to + c] = source[from + c];
}

/** out[k] = source[places[k]], where an item is `width` values. */
export function gather(
  source: Float64Array,
  places: Int32Array,
  width = 1,
  out: Float64Array = new Float64Array(places.length * width),
): Float64Array {
  if (width === 1) for (let k = 0; k < places.length; k++) out[k] = source[places[k]];
  else for (let k = 0; k < places.length; k++) copyItem(source, places[k] * width, out, k * width, width);
  return out;
}

/** out[places[k]] = source[k], where an item is `width` values. */
export function scatter(source: Float64Array, places: Int32Array, width: number, out: Float64Array): Float64Array {
  if (width === 1) for (let k = 0; k < places.length; k++) out[places[k]] = source[k];
  else for (let k = 0; k < places.length; k++) copyItem(source, k * width, out, places[k] * width, width);
  return out;
}

export function countNonzeros(values: Float64Array): number {
  let count = 0;
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) count++;
  return count;
}

/** Of two ascending lists. */
export function isSubset(some: Int32Array, all: Int32Array): boolean {
  for (let k = 0, at = 0; k < some.length; k++) {
    while (at < all.length && all[at] < some[k]) at++;
    if (all[at] !== some[k]) return false;
  }
  return true;
}

/** Writes factor · source. */
export function scaleInto(out: Float64Array, source: Float64Array, factor: number): Float64Array {
  for (let k = 0; k < source.length; k++) out[k] = factor * source[k];
  return out;
}

/** y += factor · x, in place, over the length of x. */
export function addScaled(y: Float64Array, x: Float64Array, factor: number): Float64Array {
  for (let k = 0; k < x.length; k++) y[k] += factor * x[k];
  return y;
}

/** The first place in an ascending list that holds at least `value`. */
export function lowerBound(list: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** One output's values, from values that hold all outputs side by side. */
export function outputOf(values: Float64Array, output: number, outputs: number): Float64Array {
  const picked = new Float64Array(values.length / outputs);
  for (let k = 0; k < picked.length; k++) picked[k] = values[k * outputs + output];
  return picked;
}
