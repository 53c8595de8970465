// Small problems with every awkwardness that a layout must survive. Nothing here needs Node.
import { Random } from '../../src/data/random.js';
import { losses } from '../../src/problem/losses/index.js';

function toMatrix(table, sparse) {
  const [rows, cols] = [table.length, table[0].length];
  if (!sparse) return { rows, cols, values: Float64Array.from(table.flat()) };
  const [indptr, indices, values] = [[0], [], []];
  for (const row of table) {
    for (const [j, value] of row.entries()) {
      if (value === 0) continue;
      indices.push(j);
      values.push(value);
    }
    indptr.push(values.length);
  }
  const layout = { indptr: Int32Array.from(indptr), indices: Int32Array.from(indices) };
  return { rows, cols, values: Float64Array.from(values), ...layout };
}

/**
 * Every seventh row is empty, and so is column 1. Row 1 and column 0 are otherwise full. The columns are not centred,
 * and their `sizes` run over `decades` powers of ten. The rows have weights, and row 2 has none.
 */
export function awkwardProblem({ rows, cols, sparse, loss, outputs = 1, decades = 4, intercept = true, seed = 1 }) {
  const random = new Random(seed);
  const sizes = Array.from({ length: cols }, () => 10 ** (decades * (random.uniform() - 0.5)));
  const table = Array.from({ length: rows }, (_, i) =>
    sizes.map((size, j) => {
      const isSet = i % 7 !== 3 && j !== 1 && (i === 1 || j === 0 || random.uniform() < (sparse ? 0.2 : 0.9));
      return isSet ? size * (0.5 + random.normal()) : 0;
    }),
  );
  const { target } = losses[loss];
  const targets = Float64Array.from(
    table.flatMap((row) => {
      const scores = Array.from({ length: outputs }, (_, c) => row[c % cols] / sizes[c % cols] + 2 * random.normal());
      if (target === 'multiclass') return scores.map((score) => Number(score === Math.max(...scores)));
      return target === 'binary' ? scores.map(Math.sign) : scores;
    }),
  );
  const weights = Float64Array.from(table, (_, i) => (i === 2 ? 0 : 0.5 + random.uniform()));
  return { X: toMatrix(table, sparse), loss: losses[loss], outputs, targets, weights, intercept, table, sizes };
}

/** A point whose margins differ from those of `from` by about `distance`. */
export function pointNear({ sizes, outputs, intercept }, from, distance, random) {
  const step = distance / Math.sqrt(sizes.length);
  return from.map(
    (value, v) => value + (step * random.normal()) / (sizes[Math.floor(v / outputs)] ?? (intercept ? 1 : Infinity)),
  );
}

/** Dense, with neighbouring columns correlated at 0.7 and three weights in ten planted. */
export function tallProblem(rows, cols, loss) {
  const random = new Random(5);
  const values = new Float32Array(rows * cols);
  const y = new Float64Array(rows).map((_, i) => {
    let margin = 0;
    for (let j = 0, value = random.normal(); j < cols; j++, value = 0.7 * value + 0.71 * random.normal()) {
      values[i * cols + j] = value;
      if (j % 10 < 3) margin += (value * Math.cos(j * j) * 6) / Math.sqrt(cols);
    }
    return loss === 'squared' ? margin + random.normal() : Math.sign(margin + 1.7 * random.normal());
  });
  return { X: { rows, cols, values }, y };
}
