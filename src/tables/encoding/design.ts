// The training matrix of a table. A large one is never made: its rows are written straight to where a solver holds them.
import { Pacer } from '../../compute/pacer.js';
import type { Matrix } from '../../data/matrix.js';
import type { Design, Entries } from '../../data/row-source.js';
import { finish, inStretches, type Work } from '../../data/work.js';
import { assemble, type Block, planOf, rowLengths, writeRows } from './blocks.js';

/** A matrix with up to this many entries is made once and kept. */
const MOST_KEPT = 2 ** 22;

function rowsBetween(from: number, to: number): Int32Array {
  const rows = new Int32Array(to - from);
  for (let row = from; row < to; row++) rows[row - from] = row;
  return rows;
}

function* rowStarts(blocks: Block[], count: number, entries: number): Work<Int32Array | Float64Array> {
  const starts = new (entries < 2 ** 31 ? Int32Array : Float64Array)(count + 1);
  yield* inStretches(count, 4 + (4 * entries) / count, (from, to) => {
    const lengths = rowLengths(blocks, rowsBetween(from, to));
    for (let row = from; row < to; row++) starts[row + 1] = starts[row] + lengths[row - from];
  });
  return starts;
}

export function* designOf(blocks: Block[], count: number, mostKept = MOST_KEPT): Work<Design> {
  const { cols, entries, isDense, float32 } = planOf(blocks, count);
  const isMade = blocks.length === 1 && blocks[0].kind === 'values' && blocks[0].isFull;
  if (entries <= mostKept || isMade || blocks.some(({ kind }) => kind === 'computed'))
    return yield* assemble(blocks, count);

  const starts = isDense ? undefined : yield* rowStarts(blocks, count, entries);
  /** The listed rows as a matrix over these arrays, and the work that fills it. */
  const write = (list: Int32Array, { values, indices }: Entries): [Matrix, Work<void>] => {
    const rows = list.length;
    const X = indices
      ? { rows, cols, indptr: new Int32Array(rows + 1), indices, values }
      : { rows, cols, values: values.fill(0) };
    return [
      X,
      inStretches(rows, 4 + (8 * entries) / count, (from, to) => writeRows(blocks, list.subarray(from, to), X, from)),
    ];
  };
  return {
    rows: count,
    cols,
    float32,
    starts,
    seeks: true,
    async read(from, to, into) {
      await new Pacer().run(write(rowsBetween(from, to), into)[1]);
    },
    take(list) {
      const size = list.reduce((sum, row) => sum + (starts ? starts[row + 1] - starts[row] : cols), 0);
      const values = new (float32 ? Float32Array : Float64Array)(size);
      const [X, filling] = write(list, { values, indices: starts && new Int32Array(size) });
      finish(filling);
      return X;
    },
  };
}
