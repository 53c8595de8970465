import type { Matrix } from '../../data/matrix.js';
import { Random } from '../../data/random.js';
import { isSource } from '../../data/row-source.js';
import { copyOfRows } from '../../data/subset.js';
import { range } from '../../linalg/vector.js';
import type { Training } from '../training/training.js';

export interface Sample {
  X: Matrix;
  /** Their places among the training rows. */
  rows: Int32Array;
  /** How many training rows have a weight above zero. */
  outOf: number;
}

/** At most `size` rows of positive weight: one at random from each of so many stretches, since rows may be sorted. */
export function drawRows(count: number, weights: Float64Array | undefined, size: number): Omit<Sample, 'X'> {
  const counted = weights && range(count).filter((row) => weights[row] > 0);
  const outOf = counted?.length ?? count;
  if (outOf <= size) return { rows: counted ?? range(count), outOf };
  const random = new Random(0);
  const start = (k: number) => Math.floor((k * outOf) / size);
  const rows = range(size).map((k) => {
    const place = start(k) + random.below(start(k + 1) - start(k));
    return counted ? counted[place] : place;
  });
  return { rows, outOf };
}

export async function sampleOf({ X, weights }: Training, size: number): Promise<Sample> {
  const drawn = drawRows(X.rows, weights, size);
  return { X: drawn.rows.length === X.rows && !isSource(X) ? X : await copyOfRows(X, drawn.rows), ...drawn };
}
