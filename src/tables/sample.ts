// A random sample of the rows of a table that comes in parts, in bounded memory.
import { Random } from '../data/random.js';
import type { Work } from '../data/work.js';
import { range } from '../linalg/vector.js';
import { concatTables } from './concat.js';
import { bytesOfTable } from './parts.js';
import type { Column, Table } from './table.js';
import { takeTableRows } from './take-rows.js';

/** Fewer rows cannot tell an id from a category, so these are kept whatever they cost. */
const FEWEST_ROWS = 500;

function firstValue(column: Column): number {
  if (column.kind === 'unread') return -1;
  if (column.kind === 'text') return column.codes.findIndex((code) => code >= 0);
  const at = column.values.findIndex((value) => !Number.isNaN(value));
  return column.kind === 'list' ? Math.floor(at / column.width) : at;
}

/**
 * Each row draws a key, and is kept if that is below a threshold, which is halved whenever the sample grows too large.
 * So every row has the same chance, in whatever order they come. The first value of each column is kept too, and so is
 * a row of totals.
 */
export class RowSample {
  #threshold = 1;
  #pieces: { table: Table; keys: Float64Array }[] = [];
  #rows = 0;
  #bytes = 0;
  readonly #random = new Random(1);
  readonly #filled = new Set<number>();

  constructor(private readonly mostBytes: number) {}

  *add(part: Table): Work<void> {
    const keys = new Float64Array(part.rows).map(() => this.#random.uniform());
    for (const [at, column] of part.columns.entries()) {
      const row = this.#filled.has(at) ? -1 : firstValue(column);
      if (row < 0) continue;
      this.#filled.add(at);
      keys[row] = 0;
    }
    if (part.footer) keys[part.rows - 1] = 0;
    const origins = part.origins ?? range(part.rows).map((row) => row + (part.firstRow ?? 0));
    yield* this.#keep({ ...part, origins }, keys);
    while (this.#bytes > this.mostBytes && this.#rows > 2 * FEWEST_ROWS + this.#filled.size) {
      const pieces = this.#pieces;
      [this.#threshold, this.#pieces, this.#rows, this.#bytes] = [this.#threshold / 2, [], 0, 0];
      for (const piece of pieces) yield* this.#keep(piece.table, piece.keys);
    }
  }

  *#keep(part: Table, keys: Float64Array): Work<void> {
    const rows = range(part.rows).filter((row) => keys[row] < this.#threshold);
    if (rows.length === 0 && !part.columns.some((column) => column.kind === 'unread' && column.fault)) return;
    // A copy even of all rows, since the part's arrays may share a buffer with much else.
    const table = yield* rows.length < part.rows ? takeTableRows(part, rows) : concatTables([part]);
    this.#pieces.push({ table, keys: keys.filter((key) => key < this.#threshold) });
    this.#rows += table.rows;
    this.#bytes += bytesOfTable(table);
  }

  /** Its `origins` are the rows' places in the whole table. */
  table(): Work<Table> {
    return concatTables(this.#pieces.map(({ table }) => table));
  }
}
