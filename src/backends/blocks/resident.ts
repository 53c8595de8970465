// The rows of a streamed matrix that stay in memory. They are drawn from the whole length of the source, since rows may be
// sorted or drift.
import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { isSparse } from '../../data/matrix.js';
import { Random } from '../../data/random.js';
import { entryBytes } from '../../data/row-source.js';
import { lowerBound, sum } from '../../linalg/vector.js';
import type { Resident } from '../backend.js';
import { StoredMatrix } from '../cpu/matrix.js';
import { mapRows } from '../cpu/pass.js';
import type { Block, BlockMatrix } from './matrix.js';
import { shrinkageOf } from './shrinkage.js';

/** This part of the sample is drawn evenly, so that no row of low score stands for too many. */
const EVEN = 0.25;
/** What the solver holds for a resident row and output, beside its entries. */
const ROW_BYTES = { row: 48, output: 40 };

/** Turns scores into the chances with which rows fill about so many bytes. */
function toChances(scores: Float64Array, bytesOf: (row: number) => number, bytes: number): Float64Array {
  const mean = sum(scores) / scores.length;
  for (let i = 0; i < scores.length; i++) scores[i] = mean > 0 ? EVEN + ((1 - EVEN) * scores[i]) / mean : 1;
  // The bytes are concave in the rate, so Newton's method approaches it from below.
  let rate = 0;
  for (let round = 0, left = bytes; round < 12 && left > 0.002 * bytes; round++) {
    let [certain, slope] = [0, 0];
    for (let i = 0; i < scores.length; i++) {
      if (rate * scores[i] >= 1) certain += bytesOf(i);
      else slope += scores[i] * bytesOf(i);
    }
    left = slope > 0 ? bytes - certain - rate * slope : 0;
    rate += left / (slope || 1);
  }
  rate = Math.max(rate, 2 / EVEN / scores.length);
  for (let i = 0; i < scores.length; i++) scores[i] = Math.min(rate * scores[i], 1);
  return scores;
}

/** One row from each unit of summed chance. */
function drawRows(chances: Float64Array, random: Random): Int32Array {
  const list = new Int32Array(Math.ceil(sum(chances)) + 1);
  let kept = 0;
  for (let i = 0, credit = random.uniform(); i < chances.length; i++) {
    const isCertain = chances[i] === 1;
    if (!isCertain) credit -= chances[i];
    if (!isCertain && credit > 0) continue;
    list[kept++] = i;
    if (!isCertain) credit += 0.5 + random.uniform();
  }
  return list.slice(0, kept);
}

export class ResidentRows implements Resident {
  readonly list: Int32Array;
  readonly boosts: Float64Array;
  readonly matrix: StoredMatrix;
  #shrinkage?: Float64Array;

  /** A row's chance grows with its score, which is overwritten. The rows have yet to be taken. */
  constructor(scope: Scope, whole: BlockMatrix, outputs: number, scores: Float64Array, bytes: number) {
    const [each, beside] = [entryBytes(whole.shape), ROW_BYTES.row + ROW_BYTES.output * outputs];
    const chances = toChances(scores, (row) => beside + each * whole.entriesIn(row, row + 1), bytes);
    const list = drawRows(chances, new Random(0));
    const entries = list.reduce((total, row) => total + whole.entriesIn(row, row + 1), 0);
    this.list = list;
    this.boosts = Float64Array.from(list, (row) => 1 / chances[row]);
    this.matrix = StoredMatrix.allocate(scope, { ...whole.shape, rows: list.length, entries });
    const { view } = this.matrix;
    if (isSparse(view))
      for (let t = 0; t < list.length; t++) view.indptr[t + 1] = view.indptr[t] + whole.entriesIn(list[t], list[t] + 1);
  }

  /** Of sparse rows, once all have been taken. */
  get shrinkage(): Float64Array | undefined {
    const { view } = this.matrix;
    if (isSparse(view)) this.#shrinkage ??= shrinkageOf(view);
    return this.#shrinkage;
  }

  /** Copies those that a block has. */
  take({ machine, matrix, first, view }: Block): Promise<void> {
    const [start, end] = [lowerBound(this.list, first), lowerBound(this.list, first + view.rows)];
    return machine.scoped((scope) => {
      const list = scope.ints(this.list.subarray(start, end).map((row) => row - first));
      const copy = this.matrix.rowsFrom(scope, start);
      return mapRows(machine, { matrix, list, effort: 2 }, (from, to) => [
        'copyListed',
        matrix.address,
        address(list),
        from,
        to,
        copy.address,
      ]);
    });
  }

  /** The places of some rows among these, if all are among them. */
  placesOf(rows: Int32Array): Int32Array | undefined {
    const { list } = this;
    const places = new Int32Array(rows.length);
    for (let t = 0, place = -1; t < rows.length; t++) {
      place = list[place + 1] === rows[t] ? place + 1 : lowerBound(list, rows[t]);
      if (list[place] !== rows[t]) return undefined;
      places[t] = place;
    }
    return places;
  }
}
