import type { Matrix } from '../../src/data/matrix.js';
import { rowStart } from '../../src/data/row-source.js';
import { euclideanLength } from '../../src/data/scaling.js';

/** Scales each row to unit length, in place. Rows of zeros stay. */
export function normalizeRows(X: Matrix): void {
  for (let i = 0; i < X.rows; i++) {
    const [start, end] = [rowStart(X, i), rowStart(X, i + 1)];
    const length = euclideanLength(X.values, start, end);
    for (let at = start; at < end && length > 0; at++) X.values[at] /= length;
  }
}
