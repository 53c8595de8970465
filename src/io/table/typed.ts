// What the formats with a schema share: Parquet and Arrow.

import { isList, isRecord } from '../../data/input.js';
import { quote } from '../../messages/wording.js';
import { findColumns } from '../../tables/names.js';
import { forEachField } from '../../tables/records.js';
import type { Column, Skips, Table } from '../../tables/table.js';
import { isDate, spell, ValueColumn } from '../../tables/value-column.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, LIMITS } from '../limits.js';
import { asCategories, indexNote, inOrder } from './data-frames.js';
import { KeyedColumns } from './keyed-columns.js';
import { exactSpelling } from './long-numbers.js';
import { distinctNames } from './naming.js';

/** The fields of a file that hold categories, and the unit of each that holds durations or times of day. */
export interface Traits {
  categorical?: string[];
  timeUnits?: Map<string, string>;
  /** Those of the `categorical` whose categories have an order. */
  ordered?: string[];
}

export interface Schema extends Traits {
  /** The names of all fields. */
  stored: string[];
  /** The categories of each `ordered` field, from the lowest. */
  orders?: Map<string, unknown[]>;
}

/** One field of a file's schema. A field of records makes a column for each of theirs. */
class Field {
  readonly #column: ValueColumn;
  #inner?: KeyedColumns;
  #remainders?: Float64Array;

  /** The user may have `declared` it to be text. The other kinds come from the file. */
  constructor(
    readonly name: string,
    private readonly place: { rows: number; firstRow: number; job: Job },
    private readonly kind?: 'declared' | 'categorical' | 'duration',
    private readonly order?: unknown[],
  ) {
    this.#column = new ValueColumn(name, place.rows, place.firstRow);
  }

  /** False if they must be set one by one. */
  setNumbers(row: number, values: ArrayLike<number>): boolean {
    return this.kind !== 'declared' && this.#column.setNumbers(row, values);
  }

  set(row: number, value: unknown): void {
    if (typeof value === 'object' && isRecord(value) && !isDate(value)) {
      this.#inner ??= new KeyedColumns(this.place.job, (key) => `${this.name}.${key}`, this.place.firstRow);
      forEachField(value, (key, entry) => this.#inner?.set(key, row, entry));
    } else if (this.kind === 'declared' && !isList(value)) this.#column.set(row, spell(value));
    else this.#column.set(row, typeof value === 'bigint' ? this.#rounded(row, value) : value);
  }

  #rounded(row: number, whole: bigint): number {
    const value = Number(whole);
    if (!Number.isSafeInteger(value) && this.kind !== 'duration') {
      this.#remainders ??= new Float64Array(this.place.rows);
      this.#remainders[row] = Number(whole - BigInt(value));
    }
    return value;
  }

  finish(): Pick<Table, 'columns' | 'rare'> {
    const inner = this.#inner?.take(this.place.rows);
    if (inner && (inner.rare || inner.columns.length > 0)) return inner;
    const column = this.#column.finish(this.place.rows);
    if (column.kind === 'number' && this.#remainders) column.spelling = exactSpelling(column.values, this.#remainders);
    const own = this.kind === 'categorical' ? asCategories(column) : column;
    if (own.kind !== 'text') return { columns: [own] };
    return { columns: [inOrder(this.kind === 'declared' ? { ...own, declared: true } : own, this.order)] };
  }
}

/** Gathers the values of a file whose fields and rows are known from the start. */
export class TypedTable {
  readonly names: string[];
  /** None for a field that is left out. */
  readonly #fields: (Field | undefined)[];
  readonly #kept: Map<number, string[]>;

  constructor(
    { stored, categorical, timeUnits, orders }: Schema,
    private readonly rows: number,
    private readonly job: Job,
    firstRow = 0,
    skips?: Skips,
  ) {
    if (rows === 0) throw badInput('the file has no rows');
    checkLimit(stored.length, LIMITS.tableColumns, 'columns');
    checkShape(rows, stored.length, rows * stored.length);
    this.names = distinctNames(
      stored.map((name) => name.trim()),
      job,
    );
    const [ignored, declared, kept] = (['ignore', 'categorical', 'keep'] as const).map((option) =>
      findColumns(this.names, job.options[option], option),
    );
    this.#kept = new Map(kept.map((at) => [at, []]));
    this.#fields = this.names.map((name, at) => {
      const isIndex = /^__index_level_\d+__$/.test(name);
      if (isIndex) job.notes.push(indexNote(name));
      if (isIndex || ignored.includes(at) || skips?.(name)) return undefined;
      const unit = timeUnits?.get(stored[at]);
      if (unit)
        job.notes.push(`column ${quote(name)} holds times as numbers of ${unit}; another file may have another unit`);
      const trait = categorical?.includes(stored[at]) ? 'categorical' : unit ? 'duration' : undefined;
      return new Field(
        name,
        { rows, firstRow, job },
        declared.includes(at) ? 'declared' : trait,
        orders?.get(stored[at]),
      );
    });
  }

  wants(at: number): boolean {
    return this.#fields[at] !== undefined || this.#kept.has(at);
  }

  /** Takes a field's values from some row on. Each field's rows must come in order. */
  async add(at: number, firstRow: number, length: number, valueAt: (k: number) => unknown): Promise<void> {
    const [field, kept] = [this.#fields[at], this.#kept.get(at)];
    const first = length > 0 ? valueAt(0) : undefined;
    if (isList(first)) checkLimit(first.length * this.rows, LIMITS.values, 'values');
    const take = (from: number, to: number) => {
      for (let k = from; k < to; k++) {
        const value = valueAt(k);
        field?.set(firstRow + k, value);
        kept?.push(spell(value));
      }
    };
    await this.job.inSteps(length, take, isList(first) ? first.length + 8 : 16);
  }

  /** `add`, for values that lie in an array. */
  async addCells(at: number, firstRow: number, cells: ArrayLike<unknown>): Promise<void> {
    const areNumbers = cells instanceof Float32Array || cells instanceof Float64Array || cells instanceof Int32Array;
    if (areNumbers && !this.#kept.has(at) && this.#fields[at]?.setNumbers(firstRow, cells)) await this.job.breathe();
    else await this.add(at, firstRow, cells.length, (k) => cells[k]);
  }

  /** For each field, the names of the columns that its records make. It ends the gathering, as `finish` does. */
  innerNames(): string[][] {
    const isInner = (name: string, at: number) => name !== this.names[at];
    return this.#fields.map((field, at) =>
      (field?.finish().columns ?? []).flatMap(({ name }) => (isInner(name, at) ? name : [])),
    );
  }

  finish(): Table {
    const { rows, names } = this;
    const fields = this.#fields.map((field) => field?.finish());
    const columns = fields.flatMap((field, at): Column[] => field?.columns ?? [{ kind: 'unread', name: names[at] }]);
    const rare = fields.flatMap((field) => field?.rare ?? []);
    for (const column of columns)
      if (column.kind === 'text') checkLimit(column.levels.length, LIMITS.levels, 'distinct texts in one column');
    const kept = [...this.#kept].map(([at, cells]) => ({ name: names[at], cells }));
    return { rows, columns, header: true, decimal: this.job.options.decimal, kept, ...(rare.length > 0 && { rare }) };
  }
}
