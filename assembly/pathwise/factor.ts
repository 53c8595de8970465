// A Cholesky factor of an output's Hessian on its free members, which preconditions face.ts. It is updated as they come
// and go, at the curvatures of when it was begun. It spends no more than conjugate gradients have: their work is its
// `credit`, which pays for new rows, and the work that a fresh factor would have saved is its `wear`.
import { addScaled, clear, copyBytes } from '../memory';
import { addColumn, columnLength, dot, dotColumns, listWork } from './columns';
import { at, type Descent, type Floats, type Output } from './state';

/** Relative to the diagonal. It keeps the steps along dependent columns finite. */
export const DAMPING: f64 = 1e-10;

function rowOf(o: Output, place: usize): Floats {
  return changetype<Floats>(at(o.factor) + ((place * (place + 1)) << 2));
}

function solveLower(o: Output, vector: Floats): void {
  for (let i: usize = 0; i < o.factorSize; i++) {
    const row = rowOf(o, i);
    vector[i] = (vector[i] - dot(row, vector, i)) / row[i];
  }
}

/** Overwrites the first `factorSize` values of a vector. */
export function solveFactor(d: Descent, o: Output, vector: Floats): void {
  solveLower(o, vector);
  const scale = o.factorCurvature / o.totalCurvature;
  for (let i = o.factorSize; i-- > 0; ) {
    const solved = vector[i] / rowOf(o, i)[i];
    addScaled(at(vector), at(rowOf(o, i)), -solved, i);
    vector[i] = scale * solved;
  }
  d.work += f64(o.factorSize * o.factorSize);
}

/** Givens rotations fold a variable's column into the rows below it, which move up. */
export function removeFromFactor(d: Descent, o: Output, place: usize): void {
  const cosines = o.search;
  const sines = o.product;
  o.place[o.factored[place]] = 0;
  for (let i = place + 1; i < o.factorSize; i++) {
    const row = rowOf(o, i);
    const target = rowOf(o, i - 1);
    let spill = row[place];
    copyBytes(at(target), at(row), place << 3);
    for (let k = place + 1; k < i; k++) {
      target[k - 1] = cosines[k] * row[k] + sines[k] * spill;
      spill = cosines[k] * spill - sines[k] * row[k];
    }
    const length = sqrt(row[i] * row[i] + spill * spill);
    cosines[i] = row[i] / length;
    sines[i] = spill / length;
    target[i - 1] = length;
    o.factored[i - 1] = o.factored[i];
    o.place[o.factored[i]] = i;
    d.work += f64(i);
  }
  o.factorSize--;
}

/** A short column is cheaper to iterate on than to solve for. */
export function suitsFactor(d: Descent, o: Output, j: usize): bool {
  return o.factorSize < d.capacity && o.factorSize <= 2 * columnLength(d, j);
}

export function addToFactor(d: Descent, o: Output, j: usize): void {
  const rows = d.columns.cols;
  const size = o.factorSize;
  const weights = o.factorWeights;
  const column = o.image;
  const started = d.work;
  if (size === 0) {
    copyBytes(at(weights), at(o.curvatures), rows << 3);
    o.factorCurvature = o.totalCurvature;
    o.wear = 0;
  }
  clear(at(column), rows << 3);
  addColumn(d.columns, j, 1, column);
  const mean = d.hasIntercept ? dot(weights, column, rows) / o.factorCurvature : 0;
  let diagonal = d.l2 * d.stiffness[j];
  for (let i: usize = 0; i < rows; i++) {
    const centred = column[i] - mean;
    column[i] = weights[i] * centred;
    diagonal += weights[i] * centred * centred;
  }
  const row = rowOf(o, size);
  dotColumns(d, o.factored, size, column, row);
  solveLower(o, row);
  row[size] = sqrt(max(diagonal - dot(row, row, size), 0) + DAMPING * diagonal);
  o.factored[size] = j;
  o.place[j] = ++o.factorSize;
  d.work += f64(2 * rows + (size * size) / 2);
  o.credit -= d.work - started;
}

/** Empties a factor that has cost as much in iterations as a new one would. */
export function discardIfWorn(d: Descent, o: Output): void {
  const size = f64(o.factorSize);
  const price = size * (listWork(d, o.factored, o.factorSize) / 2 + 2 * f64(d.columns.cols) + (size * size) / 6);
  if (o.wear <= price) return;
  while (o.factorSize > 0) o.place[o.factored[--o.factorSize]] = 0;
  o.credit = max(o.credit, 0) + price;
}
