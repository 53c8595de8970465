// Problems that exceed a small `memory`, with their rows sorted by the target.
import { Random } from '../../src/data/random.js';
import { sourceOf } from '../../src/data/row-source.js';
import { takeRows } from '../../src/data/subset.js';
import { range } from '../../src/linalg/vector.js';

function denseRows(rows, cols, random) {
  const values = new Float32Array(rows * cols);
  for (let at = 0, value = 0; at < values.length; at++) values[at] = value = 0.6 * value + 0.2 + 0.8 * random.normal();
  return { rows, cols, values };
}

/** Words whose frequencies fall with their rank. */
function sparseRows(rows, cols, length, random) {
  const lists = Array.from({ length: rows }, () =>
    [...new Set(Array.from({ length }, () => Math.floor((cols + 1) ** random.uniform()) - 1))].sort((a, b) => a - b),
  );
  const indptr = new Int32Array(rows + 1);
  for (const [i, list] of lists.entries()) indptr[i + 1] = indptr[i] + list.length;
  const indices = Int32Array.from(lists.flat());
  return { rows, cols, indptr, indices, values: Float64Array.from(indices, () => 0.5 + random.uniform()) };
}

/** Gives X and a target of each kind. A sparse row has up to `length` entries. */
export function sortedProblem({ rows, cols, length, seed = 1 }) {
  const random = new Random(seed);
  const unsorted = length ? sparseRows(rows, cols, length, random) : denseRows(rows, cols, random);
  const w = Float64Array.from(range(cols), (j) => (j % 5 < 2 ? (2 * random.normal()) / Math.sqrt(length ?? cols) : 0));
  const scores = Float64Array.from(range(rows), (i) => {
    const [from, to] = length ? unsorted.indptr.subarray(i) : [i * cols, (i + 1) * cols];
    let score = 0.7 * random.normal();
    for (let at = from; at < to; at++) score += unsorted.values[at] * w[length ? unsorted.indices[at] : at - from];
    return score;
  });
  const order = range(rows).sort((a, b) => scores[a] - scores[b]);
  const values = Float64Array.from(order, (i) => scores[i] - scores[order[rows >> 1]]);
  return {
    X: takeRows(unsorted, order),
    values,
    signs: values.map((_, i) => (2 * i < rows ? -1 : 1)),
    classes: values.map((_, i) => Math.floor((3 * i) / rows)),
    counts: values.map((value) => Math.floor(Math.exp(value / 2))),
  };
}

/** A source that counts the rows that it gives. `before` hears of each read. */
export function countingSource(X, before) {
  const plain = sourceOf(X);
  const source = {
    ...plain,
    given: 0,
    async read(from, to, into) {
      await before?.(source.given / X.rows);
      source.given += to - from;
      return plain.read(from, to, into);
    },
  };
  return source;
}
