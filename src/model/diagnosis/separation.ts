// Features that separate the rows by themselves: all rows of a class lie at or above some value of the feature, and all
// others at or below it. A greater weight then always lowers the loss, so no weight is the best.
import { Pacer } from '../../compute/pacer.js';
import { sortedIfNeeded } from '../../data/entries.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { blocksOf, stretchEnd } from '../../data/row-source.js';
import { range } from '../../linalg/vector.js';
import { lossOf } from '../../problem/losses/index.js';
import { mayRunOff } from '../../solvers/runaway.js';
import type { FitOptions } from '../options/options.js';
import { classOfRows } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { sampleOf } from './sample.js';

/** So many rows rule out nearly every feature of well-posed data, and no others need then be read. */
const FIRST_ROWS = 256;
/** The most pairs of a feature and a class that are followed, and the entries between two looks at them. */
const MOST_RANGES = 2 ** 22;
const STRETCH = 2 ** 20;

export interface Separator {
  column: number;
  /** The class that never occurs where the feature is nonzero, if there is one. */
  absent?: number;
}

interface Rules {
  /** Without an intercept, or on scaled rows, the value that separates must be 0. */
  isAtZero: boolean;
  /**
   * Under a log link, class 1 has the targets above 0. Their margins must not move, so they must lie at the value. So must
   * a Cox model's events, which is enough for its weight to run off, though the order of their times may do that too.
   */
  isCount: boolean;
  /** Ordered classes share a weight, so each must lie on the same side of the next. */
  isOrdered: boolean;
}

/** The range of each feature within each class. A feature is dropped once the ranges overlap. */
class Ranges {
  suspects: Int32Array;
  readonly #least: Float64Array;
  readonly #most: Float64Array;
  /** The entries seen for each range, and the rows for each class. A sparse row that has no entry has a zero. */
  readonly #entries: Int32Array;
  readonly #rows: Int32Array;

  constructor(
    cols: number,
    private readonly classes: number,
    private readonly classOf: (row: number) => number,
    private readonly rules: Rules,
  ) {
    this.suspects = range(cols);
    this.#least = new Float64Array(cols * classes).fill(Infinity);
    this.#most = new Float64Array(cols * classes).fill(-Infinity);
    this.#entries = new Int32Array(cols * classes);
    this.#rows = new Int32Array(classes);
  }

  /** Takes the rows from ≤ i < to of X. `placeOf` gives a row's place in the training data, or −1 to pass it over. */
  add(X: Matrix, from: number, to: number, placeOf: (i: number) => number): void {
    const { classes, suspects } = this;
    const [least, most, entries] = [this.#least, this.#most, this.#entries];
    const see = (at: number, value: number) => {
      if (value < least[at]) least[at] = value;
      if (value > most[at]) most[at] = value;
      entries[at]++;
    };
    for (let i = from; i < to; i++) {
      if (placeOf(i) < 0) continue;
      const c = this.classOf(placeOf(i));
      this.#rows[c]++;
      if (isSparse(X)) for (let k = X.indptr[i]; k < X.indptr[i + 1]; k++) see(X.indices[k] * classes + c, X.values[k]);
      else for (let k = 0; k < suspects.length; k++) see(suspects[k] * classes + c, X.values[i * X.cols + suspects[k]]);
    }
  }

  prune(): void {
    this.suspects = this.suspects.filter((j) => this.#judge(j).separated.length > 0);
  }

  #judge(column: number): { separated: number[]; least: number[]; most: number[] } {
    const [least, most] = [[] as number[], [] as number[]];
    for (let c = 0, at = column * this.classes; c < this.classes; c++, at++) {
      const hasZero = this.#entries[at] < this.#rows[c];
      least.push(Math.min(this.#least[at], hasZero ? 0 : Infinity));
      most.push(Math.max(this.#most[at], hasZero ? 0 : -Infinity));
    }
    const [lows, highs] = [least.toSorted((a, b) => (a < b ? -1 : 1)), most.toSorted((a, b) => (a > b ? -1 : 1))];
    const { isAtZero, isCount, isOrdered } = this.rules;
    const isBelow = (high: number, low: number) => (isAtZero ? high <= 0 && low >= 0 : high <= low);
    if (isOrdered) {
      const inOrder = (step: number) => most.every((high, c) => !(c + step in least) || isBelow(high, least[c + step]));
      return { separated: inOrder(1) || inOrder(-1) ? [...least.keys()] : [], least, most };
    }
    const separated = [...least.keys()].filter((c) => {
      const [otherLeast, otherMost] = [lows[Number(least[c] === lows[0])], highs[Number(most[c] === highs[0])]];
      if (isCount && !(c === 1 && isBelow(most[c], least[c]))) return false;
      return isBelow(otherMost, least[c]) || isBelow(most[c], otherLeast);
    });
    return { separated, least, most };
  }

  /** Once all rows have been seen. */
  separators(): Separator[] {
    return [...this.suspects].flatMap((column) => {
      const { separated, least, most } = this.#judge(column);
      if (separated.length === 0 || least.every((value, c) => value === least[0] && most[c] === value)) return [];
      return { column, absent: separated.find((c) => least[c] === 0 && most[c] === 0) };
    });
  }
}

/** One for rival classes, or one for each target. None for a loss that always has a minimum. */
function rangesFor({ X, loss: name, targets }: Training, options: FitOptions): Ranges[] {
  const { outputs, values } = targets;
  const loss = lossOf(name);
  const isOrdered = name === 'ordinal';
  const classes = (isOrdered && targets.classes?.length) || outputs;
  if (!(mayRunOff(loss) || loss.joint) || 2 * X.cols * classes > MOST_RANGES) return [];
  const isAtZero = options.intercept === false || options.normalizeRows === true;
  const rules = { isCount: !loss.neverZero, isOrdered, isAtZero };
  const places = classes > 1 ? classOfRows(name, targets) : undefined;
  if (places) return [new Ranges(X.cols, classes, (row) => places[row], rules)];
  return Array.from(
    { length: outputs },
    (_, c) => new Ranges(X.cols, 2, (row) => Number(values[row * outputs + c] > 0), rules),
  );
}

export async function findSeparators(training: Training, options: FitOptions): Promise<Separator[]> {
  const { X, weights } = training;
  const pacer = new Pacer(options.signal);
  let open = rangesFor(training, options);
  if (open.length === 0) return [];
  const add = (block: Matrix, from: number, to: number, placeOf: (i: number) => number, prunes: boolean) => {
    for (const ranges of open) {
      ranges.add(block, from, to, placeOf);
      if (prunes) ranges.prune();
    }
    open = open.filter(({ suspects }) => suspects.length > 0);
  };
  const sample = await sampleOf(training, FIRST_ROWS);
  add(sortedIfNeeded(sample.X), 0, sample.X.rows, (i) => sample.rows[i], true);
  if (open.length === 0) return [];
  let stretches = 0;
  for await (const { first, block } of blocksOf(X)) {
    const sorted = sortedIfNeeded(block);
    for (let from = 0, to = 0; from < block.rows; from = to) {
      to = stretchEnd(sorted, from, STRETCH);
      // A look costs as much as many rows, so looks grow rarer.
      const prunes = Number.isInteger(Math.log2(++stretches));
      add(sorted, from, to, (i) => (weights?.[first + i] === 0 ? -1 : first + i), prunes);
      if (open.length === 0) return [];
      if (pacer.due) await pacer.pause();
    }
  }
  return open.flatMap((ranges) => ranges.separators());
}
