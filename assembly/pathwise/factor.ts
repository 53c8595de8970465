// A Cholesky factor of an output's Hessian on its free members, which preconditions face.ts. It is updated as they come
// and go, at the curvatures of when it was begun. It spends no more than conjugate gradients have: their work is its
// `credit`, which pays for new rows, and the work that a fresh factor would have saved is its `wear`.
import { Kernel } from '../losses';
import { addScaled, clear, copyBytes } from '../memory';
import { rowStart } from '../products';
import { addColumn, columnLength, dot, dotColumns, listWork } from './columns';
import { isJoint, weigh } from './joint';
import { at, type Descent, type Floats, type Indices, type Output } from './state';

/** Relative to the diagonal. It keeps the steps along dependent columns finite. */
export const DAMPING: f64 = 1e-10;

/** Old columns that are multiplied with a batch of new ones at a time. */
const BLOCK: usize = 4;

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

/** Whether the factor is that of the model's Hessian itself. */
export function isExact(d: Descent, o: Output): bool {
  return (d.terms.kernel === Kernel.Squared || isJoint(d)) && o.factorSize > 0 && o.factorL2 === d.l2;
}

/** Queues a feature for `growFactor`. A short column is left to the iterations once the factor outweighs the matrix. */
export function queueForFactor(d: Descent, o: Output, j: usize, queued: usize): bool {
  const place = o.factorSize + queued;
  const isLarge = u64(place) * u64(place) > u64(rowStart(d.columns, d.features));
  if (place >= d.capacity || (isLarge && place > 2 * columnLength(d, j))) return false;
  o.factored[place] = j;
  return true;
}

function batchVector(d: Descent, b: usize): Floats {
  return changetype<Floats>(at(d.batch) + ((b * (d.columns.cols + 8)) << 3));
}

/** Writes the weights times the centred column, and returns its entry on the diagonal. */
function weighColumn(d: Descent, o: Output, j: usize, column: Floats): f64 {
  const rows = d.columns.cols;
  const weights = o.factorWeights;
  clear(at(column), rows << 3);
  addColumn(d.columns, j, 1, column);
  const mean = d.hasIntercept ? dot(weights, column, rows) / o.factorCurvature : 0;
  const diagonal = o.factorL2 * d.stiffness[j];
  const centred = o.image;
  for (let i: usize = 0; i < rows; i++) {
    centred[i] = column[i] - mean;
    column[i] = weights[i] * centred[i];
  }
  const bound = dot(column, centred, rows);
  if (!isJoint(d)) return diagonal + bound;
  weigh(d, centred, column);
  return diagonal + max(dot(column, centred, rows), 0) + DAMPING * bound;
}

/** Gives the queued features their rows. Each old column and row is used for all of them while it is in the cache. */
export function growFactor(d: Descent, o: Output, queued: usize): void {
  const size = o.factorSize;
  const end = size + queued;
  const started = d.work;
  if (size === 0) {
    copyBytes(at(o.factorWeights), at(o.curvatures), d.columns.cols << 3);
    o.factorCurvature = o.totalCurvature;
    o.factorL2 = d.l2;
    o.wear = 0;
  }
  for (let i = size; i < end; i++) rowOf(o, i)[i] = weighColumn(d, o, o.factored[i], batchVector(d, i - size));
  for (let first: usize = 0; first < end; first += BLOCK) {
    const list = changetype<Indices>(at(o.factored) + (first << 2));
    for (let i = max(size, first + 1); i < end; i++)
      dotColumns(
        d,
        list,
        min(BLOCK, i - first),
        batchVector(d, i - size),
        changetype<Floats>(at(rowOf(o, i)) + (first << 3)),
      );
  }
  for (let k: usize = 0; k < end; k++) {
    const row = rowOf(o, k);
    if (k >= size) row[k] = sqrt(max(row[k] - dot(row, row, k), 0) + DAMPING * row[k]);
    for (let i = max(size, k + 1); i < end; i++) rowOf(o, i)[k] = (rowOf(o, i)[k] - dot(row, rowOf(o, i), k)) / row[k];
  }
  for (let i = size; i < end; i++) o.place[o.factored[i]] = i + 1;
  o.factorSize = end;
  d.work += f64(queued * (2 * d.columns.cols + (size * size) / 2));
  o.credit -= (d.work - started) / 2;
}

/** Empties a factor that has cost as much in iterations as a new one would. */
export function discardIfWorn(d: Descent, o: Output): void {
  const size = f64(o.factorSize);
  const price = (size * (listWork(d, o.factored, o.factorSize) / 2 + 2 * f64(d.columns.cols) + (size * size) / 6)) / 2;
  if (o.wear <= price) return;
  while (o.factorSize > 0) o.place[o.factored[--o.factorSize]] = 0;
  o.credit = max(o.credit, 0) + price;
}
