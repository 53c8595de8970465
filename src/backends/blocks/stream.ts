// Blocks that are read from the source in every pass. One is read while the one before it is used.
import { isSparse, type Matrix } from '../../data/matrix.js';
import type { Shape } from '../../data/row-source.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';
import type { RowProbe } from '../backend.js';
import { StoredMatrix } from '../cpu/matrix.js';
import { type Changes, remapRows } from '../cpu/remap.js';
import type { SourceReader } from '../cpu/source.js';
import { type Block, BlockMatrix } from './matrix.js';
import type { ResidentRows } from './resident.js';
import { Turns } from './turns.js';

/** The start of a window, as a matrix of this shape. */
function viewOf(window: Matrix, { rows, cols, entries }: Shape): Matrix {
  const dense = { rows, cols, values: window.values.subarray(0, entries) };
  if (!isSparse(window)) return dense;
  return { ...dense, indptr: window.indptr.subarray(0, rows + 1), indices: window.indices.subarray(0, entries) };
}

export class Stream extends BlockMatrix {
  declare resident: ResidentRows;
  #windows: Matrix[] = [];
  /** What is done to each block that is read, once the first pass has checked it. */
  #changes: Changes = {};
  #unitRows = false;
  readonly #turns = new Turns(this.machine.arena, (use, wanted) => this.#read(use, wanted));

  allocate(resident: ResidentRows, unitRows: boolean): this {
    const shapes = this.edges.slice(1).map((_, index) => this.shapeOfBlock(index));
    const most = (key: 'rows' | 'entries') => shapes.reduce((largest, shape) => Math.max(largest, shape[key]), 0);
    const largest = { ...this.shape, rows: most('rows'), entries: most('entries') };
    this.#windows = [0, 1].map(() => StoredMatrix.allocate(this.scope, largest).view);
    this.resident = resident;
    this.#unitRows = unitRows;
    return this;
  }

  get reads(): SourceReader {
    return this.reader;
  }

  async load(use: (block: Block) => Promise<void>): Promise<void> {
    await this.visit(async (block) => {
      await use(block);
      await this.resident.take(block);
    });
    this.#changes.unitRows = this.#unitRows;
  }

  visit(use: (block: Block) => unknown, wanted: (index: number) => boolean = () => true): Promise<void> {
    return this.#turns.visit(use, wanted);
  }

  override together(tasks: (() => Promise<void>)[]): Promise<void> {
    return this.#turns.run(tasks);
  }

  #read(use: (block: Block) => unknown, wanted: (index: number) => boolean): Promise<void> {
    const { machine, reader, edges } = this;
    const order = edges.slice(1).flatMap((_, index) => (wanted(index) ? [index] : []));
    const read = (k: number) => {
      if (k === order.length) return undefined;
      const view = viewOf(this.#windows[k % 2], this.shapeOfBlock(order[k]));
      const reading = reader.fill(machine, view, edges[order[k]]).then(() => view);
      reading.catch(() => {}); // It is awaited below.
      return reading;
    };
    return reader.pass(async () => {
      let next = read(0);
      try {
        for (let k = 0; next; k++) {
          const view = await next;
          next = read(k + 1);
          await remapRows(machine, view, this.#changes);
          const index = order[k];
          await machine.scoped((scope) =>
            use({ index, first: edges[index], machine, matrix: new StoredMatrix(scope, view), view }),
          );
          if (machine.pacer.due) await machine.pacer.pause();
        }
      } finally {
        // The memory may be reused as soon as this ends, so no read may still be on its way into it.
        await next?.catch(() => {});
      }
    });
  }

  get seeks(): boolean {
    return this.reader.source.seeks === true;
  }

  async fill(into: Matrix, first: number): Promise<void> {
    await this.reader.fill(this.machine, into, first);
    await remapRows(this.machine, into, this.#changes);
  }

  pass(filling: () => Promise<void>): Promise<void> {
    return this.reader.pass(filling);
  }

  remap(mapping: ColumnMapping): Promise<void> {
    this.#changes.mapping = mapping;
    return remapRows(this.machine, this.resident.matrix.view, { mapping });
  }

  probe(features: Int32Array): RowProbe {
    return this.resident.matrix.probe(features);
  }
}
