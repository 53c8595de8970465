// A source of rows over matrices that can only be had one after another, from the first on.

import { orOutOfMemory } from '../../../data/allocation.js';
import { joined } from '../../../data/joined.js';
import { isSparse, type Matrix } from '../../../data/matrix.js';
import { copyEntries, type Entries, type RowSource, rowStart } from '../../../data/row-source.js';

export type Blocks = () => AsyncIterable<Matrix>;

interface Pass {
  iterator: AsyncIterator<Matrix>;
  /** The latest block, and its first row. */
  block?: Matrix;
  first: number;
}

/** Where each row of some sparse blocks starts. */
export class RowStarts {
  readonly #parts = [new Float64Array(1)];
  #entries = 0;

  add(X: Matrix): void {
    if (!isSparse(X)) return;
    this.#parts.push(new Float64Array(X.indptr.subarray(1)).map((end) => this.#entries + end));
    this.#entries += X.indptr[X.rows];
  }

  /** Undefined if the blocks were dense. */
  all(): Float64Array | undefined {
    return this.#parts.length > 1 ? joined(Float64Array, this.#parts) : undefined;
  }
}

/** Rows that a pass skips are read all the same. `blocks` must throw rather than give other rows than before. */
export function blockSource(shape: Omit<RowSource, 'read'>, blocks: Blocks): RowSource {
  let pass: Pass | undefined;

  async function endPass(): Promise<void> {
    const ended = pass;
    pass = undefined;
    await ended?.iterator.return?.();
  }

  async function read(from: number, to: number, into: Entries): Promise<void> {
    if (pass && from < pass.first) await endPass();
    pass ??= { iterator: blocks()[Symbol.asyncIterator](), first: 0 };
    for (let row = from, at = 0; row < to; ) {
      const { block, first } = pass;
      const end = Math.min(to, first + (block?.rows ?? 0));
      if (!block || end <= row) {
        const { done, value } = await pass.iterator.next();
        if (done) throw new Error(`the blocks ended before row ${row}`);
        pass.first += block?.rows ?? 0;
        pass.block = value;
        continue;
      }
      const [start, stop] = [rowStart(block, row - first), rowStart(block, end - first)];
      copyEntries(block, start, stop, into, at);
      [row, at] = [end, at + stop - start];
    }
  }

  /** A pass that has reached the last block is run to its end, where the blocks make their last checks. */
  async function verify(): Promise<void> {
    const last = pass;
    try {
      if (last?.block && last.first + last.block.rows === shape.rows) while (!(await last.iterator.next()).done);
    } finally {
      await endPass();
    }
  }

  return {
    ...shape,
    read: (from, to, into) =>
      read(from, to, into).catch(async (error) => {
        await endPass();
        orOutOfMemory(`read the rows from row ${from} on`)(error);
      }),
    verify,
  };
}
