// The columns of records whose keys are known only once they are seen. Where the keys are themselves data, such as words
// or ids, a column for each would take memory as the square of the file's size. So a rare key gets none.
import { quote } from '../../messages/wording.js';
import { byKindOption } from '../../tables/hints.js';
import type { Column, Table } from '../../tables/table.js';
import { ValueColumn } from '../../tables/value-column.js';
import type { Job } from '../job.js';
import { checkLimit, checkShape, LIMITS } from '../limits.js';

/** A table of more than `FREE_CELLS` may have about this many cells for each value in the file. */
const CELLS_A_VALUE = 32;
const FREE_CELLS = 2 ** 22;

interface Key {
  name: string;
  values: number;
  /** Its cells wait here until it has enough of them for a column. */
  cells: [row: number, value: unknown][];
  column?: ValueColumn;
}

/** The columns that the options list by name. */
function namedIn({ options }: Job): Set<unknown> {
  const lists = [options.keep, options.ignore, ...Object.values(byKindOption((_, option) => options[option]))];
  return new Set(lists.flat().flatMap((name) => [name, ...String(name).split(/ *, */)]));
}

/** Gathers the values of a table, or of its parts one after the other. */
export class KeyedColumns {
  #keys = new Map<string, Key>();
  /** The keys that have had a column, and so keep it. */
  readonly #settled = new Set<string>();
  #values = 0;
  #rowsBefore = 0;
  #hasNoted = false;
  /** How many columns are being filled. */
  width = 0;

  /** `nameOf` gives a key's column its name. `firstRow` is the number of rows that others have gathered. */
  constructor(
    private readonly job: Job,
    private readonly nameOf = (key: string) => key,
    private readonly firstRow = 0,
  ) {}

  set(key: string, row: number, value: unknown): void {
    const entry = this.#keys.get(key) ?? this.#add(key);
    this.#values++;
    entry.values++;
    if (entry.column) entry.column.set(row, value);
    else if ((entry.cells.push([row, value]) - 1) * CELLS_A_VALUE > row) this.#fill(entry);
  }

  #add(key: string): Key {
    const entry = { name: this.nameOf(key), values: 0, cells: [] };
    checkLimit(this.#keys.set(key, entry).size, LIMITS.levels, 'distinct keys or more');
    return entry;
  }

  #fill(entry: Key): ValueColumn {
    entry.column = new ValueColumn(entry.name, 0, this.firstRow + this.#rowsBefore);
    for (const [row, value] of entry.cells) entry.column.set(row, value);
    this.width++;
    entry.cells = [];
    return entry.column;
  }

  /** Those that there is no room for, once the commonest have their columns. `rows` counts all parts so far. */
  #rarest(keys: Key[], rows: number): Set<Key> {
    const named = namedIn(this.job);
    const fresh = keys.filter(({ name }) => !this.#settled.has(name) && !named.has(name));
    const free = Math.min(FREE_CELLS, (this.job.parts?.room.wholeBytes('table') ?? Infinity) / 8);
    if ((this.#settled.size + fresh.length) * rows <= free) return new Set();
    const room = Math.max(0, Math.floor((CELLS_A_VALUE * this.#values) / rows) - this.#settled.size);
    const beyond = fresh.sort((a, b) => b.values - a.values).slice(room);
    return new Set(beyond.filter(({ column }) => !column));
  }

  /** The rows since the last call. Columns come in the order in which their keys were first seen. */
  take(rows: number): Pick<Table, 'columns' | 'rare'> {
    const keys = [...this.#keys.values()];
    const rarest = this.#rarest(keys, this.#rowsBefore + rows);
    const [rare, common] = [[...rarest], keys.filter((key) => !rarest.has(key))];
    for (const { name } of common) this.#settled.add(name);
    checkLimit(this.#settled.size, LIMITS.tableColumns, 'columns');
    checkShape(rows, this.#settled.size, rows * this.#settled.size);
    const columns = common.map((key): Column => (key.column ?? this.#fill(key)).finish(rows));
    if (rare.length > 0 && !this.#hasNoted) {
      const advice = 'one that is in `numeric` or `categorical` is kept';
      this.job.notes.push(`left out the keys that very few records have, such as ${quote(rare[0].name)}; ${advice}`);
      this.#hasNoted = true;
    }
    [this.#keys, this.#rowsBefore, this.width] = [new Map(), this.#rowsBefore + rows, 0];
    return { columns, ...(rare.length > 0 && { rare: rare.map(({ name, cells }) => ({ name, cells })) }) };
  }
}
