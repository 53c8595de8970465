// A matrix that is too large for one WebAssembly memory, as blocks of neighbouring rows.
import type { Scope } from '../../compute/arena.js';
import type { Machine } from '../../compute/machine.js';
import type { Matrix } from '../../data/matrix.js';
import { entryBytes, type RowSource, rowStart, type Shape, stretchEnd } from '../../data/row-source.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';
import type { MatrixShape, RowProbe } from '../backend.js';
import { ROW_WORK, type StoredMatrix } from '../cpu/matrix.js';
import type { SourceReader } from '../cpu/source.js';
import type { RowBlock } from '../host.js';
import type { ResidentRows } from './resident.js';

/** The most values, one for each row and output, that a pass holds for a block. */
const BLOCK_MARGINS = 2 ** 21;

export interface Block extends RowBlock {
  readonly index: number;
  readonly machine: Machine;
  readonly matrix: StoredMatrix;
}

/** The first row of each block, and then the number of rows. */
export function blockEdges(source: RowSource, shape: Shape, outputs: number, blockBytes: number): number[] {
  const [entries, rows] = [
    blockBytes / entryBytes(shape),
    Math.ceil(Math.min(BLOCK_MARGINS, blockBytes / 32) / outputs),
  ];
  const edges = [0];
  for (let from = 0; from < source.rows; from = edges[edges.length - 1])
    edges.push(Math.min(stretchEnd(source, from, entries), from + rows));
  return edges;
}

export abstract class BlockMatrix implements MatrixShape {
  readonly sparse: boolean;
  readonly entries: number;
  readonly bytes: number;
  readonly work: number;
  /** Of a row, once the matrix is loaded. A dense row is taken about the columns' centre. */
  meanSquaredLength = 0;
  /** Present if all rows are in memory, and if only some are. */
  readonly blocks?: readonly Block[];
  readonly resident?: ResidentRows;

  /** It owns `scope`, which lies in `machine`. */
  constructor(
    readonly machine: Machine,
    protected readonly scope: Scope,
    readonly reader: SourceReader,
    readonly shape: Shape,
    readonly edges: readonly number[],
  ) {
    this.sparse = shape.sparse;
    this.entries = shape.entries;
    this.bytes = shape.entries * entryBytes(shape);
    this.work = shape.entries + ROW_WORK * shape.rows;
  }

  /** The first pass, which reads the source. */
  abstract load(use: (block: Block) => Promise<void>): Promise<void>;

  /** A pass over the blocks that are `wanted`, in order. */
  abstract visit(use: (block: Block) => unknown, wanted?: (index: number) => boolean): Promise<void>;

  /** Whether `fill` may be asked for rows in any order. */
  abstract readonly seeks: boolean;

  /** Writes the rows from `first` on into a matrix. The fills that make up a pass go through `pass`. */
  abstract fill(into: Matrix, first: number): Promise<void>;

  abstract pass(filling: () => Promise<void>): Promise<void>;

  /** Shifts and scales the columns from here on. */
  abstract remap(mapping: ColumnMapping): Promise<void>;

  abstract probe(features: Int32Array): RowProbe;

  visitRows(use: (block: RowBlock) => unknown): Promise<void> {
    return this.visit(use);
  }

  /** Only a stream gains by running tasks side by side. */
  async together(tasks: (() => Promise<void>)[]): Promise<void> {
    for (const task of tasks) await task();
  }

  /** The entries of the rows from ≤ i < to. */
  entriesIn(from: number, to: number): number {
    return rowStart(this.reader.source, to) - rowStart(this.reader.source, from);
  }

  protected shapeOfBlock(index: number): Shape {
    const [from, to] = [this.edges[index], this.edges[index + 1]];
    return { ...this.shape, rows: to - from, entries: this.entriesIn(from, to) };
  }

  dispose(): void {
    this.scope.close();
  }
}
