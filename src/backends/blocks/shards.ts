// All the blocks in memory, in as many WebAssembly memories as they need.
import type { Machine } from '../../compute/machine.js';
import type { Matrix } from '../../data/matrix.js';
import { entryBytes } from '../../data/row-source.js';
import { placeRows } from '../../data/subset.js';
import { lowerBound } from '../../linalg/vector.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';
import type { RowProbe } from '../backend.js';
import { StoredMatrix } from '../cpu/matrix.js';
import { remapRows } from '../cpu/remap.js';
import { type Block, BlockMatrix } from './matrix.js';

export class Shards extends BlockMatrix {
  override readonly blocks: Block[] = [];
  readonly seeks = true;

  /** Allocates every block, so that a refusal comes before anything is read. */
  async allocate(shardBytes: number): Promise<this> {
    let [machine, held]: [Machine | undefined, number] = [undefined, 0];
    for (let index = 0; index + 1 < this.edges.length; index++) {
      const shape = this.shapeOfBlock(index);
      const bytes = shape.entries * entryBytes(shape) + 4 * shape.rows;
      if (!machine || held + bytes > shardBytes) [machine, held] = [await this.machine.annex(), 0];
      held += bytes;
      const matrix = StoredMatrix.allocate(machine.scope, shape);
      this.blocks.push({ index, first: this.edges[index], machine, matrix, view: matrix.view });
    }
    return this;
  }

  load(use: (block: Block) => Promise<void>): Promise<void> {
    return this.reader.pass(() =>
      this.visit(async (block) => {
        await this.reader.fill(block.machine, block.view, block.first);
        await use(block);
      }),
    );
  }

  async visit(use: (block: Block) => unknown, wanted?: (index: number) => boolean): Promise<void> {
    for (const block of this.blocks) if (wanted?.(block.index) ?? true) await use(block);
  }

  async fill(into: Matrix, first: number): Promise<void> {
    for (let row = first, at = 0; row < first + into.rows; ) {
      const { view, first: own } = this.blocks[lowerBound(this.edges, row + 1) - 1];
      const end = Math.min(first + into.rows, own + view.rows);
      placeRows(view, row - own, end - own, into, row - first, at);
      at += this.entriesIn(row, end);
      row = end;
    }
  }

  pass(filling: () => Promise<void>): Promise<void> {
    return filling();
  }

  remap(mapping: ColumnMapping): Promise<void> {
    return this.visit(({ machine, view }) => remapRows(machine, view, { mapping }));
  }

  probe(features: Int32Array): RowProbe {
    const total = { entries: 0, squaredEntries: 0 };
    for (const { matrix, view } of this.blocks) {
      const { entries, squaredEntries } = matrix.probe(features);
      total.entries += (entries * view.rows) / this.shape.rows;
      total.squaredEntries += (squaredEntries * view.rows) / this.shape.rows;
    }
    return total;
  }

  override dispose(): void {
    if (this.blocks.splice(0).length > 0) this.machine.closeAnnexes();
    super.dispose();
  }
}
