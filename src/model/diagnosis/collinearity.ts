// Columns that are linear combinations of others, found by a Cholesky factor of the Gram matrix of some rows.
import { withLoaded } from '../../backends/open.js';
import { forEachInRow, type Matrix } from '../../data/matrix.js';
import { shapeOf } from '../../data/row-source.js';
import { Cholesky } from '../../linalg/cholesky.js';
import { range } from '../../linalg/vector.js';
import { squared } from '../../problem/losses/squared.js';
import type { FitOptions } from '../options/options.js';
import type { Training } from '../training/training.js';
import { type Sample, sampleOf } from './sample.js';

/** A column with less than this part of its variance left by those before it counts as their combination. */
const COLLINEAR = 1e-10;
/** A column takes part in a combination if its term has this share of the combination's length. */
const TAKES_PART = 1e-5;
/** Rare columns agree on a sample by chance. A dependency found there needs a column with this many nonzeros. */
const LEAST_SUPPORT = 50;
const MOST_DEPENDENCIES = 100;
/** What a search may cost however quick the fit was, in multiply-adds, and the most entries that it may copy. */
const ALLOWED = { work: 2 ** 26, entries: 2 ** 20 };

export interface Collinearity {
  /** Each lists some columns of X whose weights can change together with no effect. One alone is constant. */
  dependencies: number[][];
  /** Present if only so many of the rows were looked at. */
  sampled?: number;
}

/** Each column's count of nonzeros, and whether it is the same in all rows. */
function censusOf(X: Matrix): { nonzeros: Int32Array; isConstant: (column: number) => boolean } {
  const [nonzeros, firsts, varies] = [new Int32Array(X.cols), new Float64Array(X.cols), new Uint8Array(X.cols)];
  const count = (j: number, value: number) => {
    if (value === 0) return;
    if (nonzeros[j]++ === 0) firsts[j] = value;
    else if (value !== firsts[j]) varies[j] = 1;
  };
  for (let row = 0; row < X.rows; row++) forEachInRow(X, row, count);
  return { nonzeros, isConstant: (j) => !varies[j] && nonzeros[j] === X.rows };
}

/** `isClear` says that every column occurs and is independent in these rows, and so in all. */
async function search({ X, outOf }: Sample, options: FitOptions): Promise<Collinearity & { isClear: boolean }> {
  const { intercept = true, normalizeRows, signal, threads } = options;
  const { nonzeros, isConstant } = censusOf(X);
  const constants = range(X.cols).filter((j) => intercept && !normalizeRows && isConstant(j));
  // Rare columns come first, since rounding would hide that one of them is a combination of common ones.
  const columns = range(X.cols)
    .filter((j) => nonzeros[j] > 0 && !constants.includes(j))
    .sort((a, b) => nonzeros[a] - nonzeros[b] || a - b);
  const problem = { X, loss: squared, outputs: 1, targets: new Float64Array(X.rows), intercept, normalizeRows };
  const combinations = await withLoaded(problem, { signal, threads }, async ({ host }) => {
    const { machine, rows } = host;
    const found = await machine.scoped(async (scope) => {
      const { entries, stride } = await host.gram(scope, scope.ints(range(X.rows)), rows.shares, true);
      const entryAt = (a: number, b: number) =>
        entries[Math.max(columns[a], columns[b]) * stride + Math.min(columns[a], columns[b])];
      const factor = await Cholesky.of(machine, scope, columns.length, entryAt, COLLINEAR);
      const dependent = range(columns.length).filter((k) => factor.isDependent(k));
      return Array.from(dependent.subarray(0, MOST_DEPENDENCIES), (k) => {
        const terms = factor.solve(Float64Array.from(columns, (_, a) => entryAt(a, k)));
        const takesPart = (a: number) => terms[a] ** 2 * entryAt(a, a) > TAKES_PART ** 2 * entryAt(k, k);
        return [...columns.filter((_, a) => a === k || (a < k && takesPart(a))).sort()];
      });
    });
    machine.close();
    return found;
  });
  const all = [...Array.from(constants, (j) => [j]), ...combinations];
  const isClear = all.length === 0 && columns.length === X.cols;
  if (X.rows === outOf) return { dependencies: all, isClear: true };
  const dependencies = all.filter((some) => some.some((j) => nonzeros[j] >= LEAST_SUPPORT));
  return { dependencies, sampled: X.rows, isClear };
}

/**
 * A few more rows than columns clear most data. Only if they do not is a larger sample taken. Nothing is found if the
 * search would cost more than `fitWork`, the multiply-adds of the fit.
 */
export async function findCollinearity(
  training: Training,
  options: FitOptions,
  fitWork: number,
): Promise<Collinearity> {
  const { rows, cols, entries } = shapeOf(training.X);
  const rowLength = Math.max(entries / rows, 1);
  const work = Math.max(ALLOWED.work, fitWork) - cols ** 3 / 6;
  const few = Math.ceil(1.25 * cols) + 100;
  const affordable = Math.floor(work / (rowLength ** 2 / 2));
  if (affordable < Math.min(few, rows)) return { dependencies: [] };
  const first = await search(await sampleOf(training, few), options);
  const many = Math.min(affordable, Math.floor(ALLOWED.entries / rowLength));
  return first.isClear || many <= few ? first : search(await sampleOf(training, many), options);
}
