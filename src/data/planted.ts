import { range } from '../linalg/vector.js';
import type { CsrMatrix, DenseMatrix } from './matrix.js';
import { Random } from './random.js';

export interface PlantedShape {
  rows: number;
  cols: number;
  /** Entries in each row: one in each of this many bands of columns. */
  perRow: number;
  /** How many true weights are not zero. */
  planted: number;
  /** Labels are ±1, drawn from the logistic model. Values have unit normal noise. */
  target: 'labels' | 'values';
  seed: number;
}

export interface Planted {
  X: CsrMatrix;
  y: Float64Array;
  /** The true weights, one a feature. */
  truth: Float64Array;
}

/**
 * A sparse problem whose answer is known. As with words, a few features are common and most are rare. The true weights
 * lie on common ones, so that the data can reveal them.
 */
export function plantedProblem({ rows, cols, perRow, planted, target, seed }: PlantedShape): Planted {
  const random = new Random(seed);
  const band = Math.floor(cols / perRow);
  const truth = new Float64Array(cols);
  const common = range(Math.min(2 * planted, band * perRow));
  for (const k of random.shuffle(common).subarray(0, planted)) {
    truth[(k % perRow) * band + Math.floor(k / perRow)] =
      (random.uniform() < 0.5 ? -1 : 1) * (1 + 2 * random.uniform());
  }
  const indptr = range(rows + 1).map((row) => row * perRow);
  const indices = new Int32Array(rows * perRow);
  const values = new Float32Array(rows * perRow);
  const y = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) {
    let margin = 0;
    for (let k = 0; k < perRow; k++, at++) {
      const u = random.uniform();
      indices[at] = k * band + Math.floor(band * u * u * u);
      values[at] = 4 * random.uniform() - 2;
      margin += values[at] * truth[indices[at]];
    }
    if (target === 'values') y[i] = margin + random.normal();
    else y[i] = random.uniform() * (1 + Math.exp(-margin)) < 1 ? 1 : -1;
  }
  return { X: { rows, cols, indptr, indices, values }, y, truth };
}

/** Dense float32 rows about one centre for each class, like a network's embeddings. Neighbouring columns are correlated. */
export function plantedClasses(rows: number, cols: number, classes: number): { X: DenseMatrix; y: Float64Array } {
  const random = new Random(1);
  const centres = new Float64Array(classes * cols).map(() => (1.5 * random.normal()) / Math.sqrt(cols));
  const values = new Float32Array(rows * cols);
  const y = new Float64Array(rows).map((_, row) => row % classes);
  for (let row = 0; row < rows; row++) {
    for (let j = 0, noise = 0; j < cols; j++) {
      noise = 0.7 * noise + 2.5 * (random.uniform() - 0.5);
      values[row * cols + j] = noise + centres[y[row] * cols + j];
    }
  }
  return { X: { rows, cols, values }, y };
}
