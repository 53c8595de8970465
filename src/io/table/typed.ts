// What the formats with typed cells share: Parquet, Arrow and JSON.

import { isList, isRecord } from '../../data/input.js';
import { quote } from '../../messages/wording.js';
import { findColumns } from '../../tables/names.js';
import type { Column, Skips, Table } from '../../tables/table.js';
import { isDate, spell, ValueColumn } from '../../tables/value-column.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, LIMITS } from '../limits.js';
import { distinctNames } from './naming.js';

/** One field of a file's schema. A field of records makes a column for each of theirs. */
class Field {
  readonly #column: ValueColumn;
  readonly #inner = new Map<string, Field>();

  constructor(
    readonly name: string,
    private readonly rows: number,
    private readonly firstRow: number,
    private readonly asText = false,
  ) {
    this.#column = new ValueColumn(name, rows, firstRow);
  }

  /** False if they must be set one by one. */
  setNumbers(row: number, values: ArrayLike<number>): boolean {
    return !this.asText && this.#column.setNumbers(row, values);
  }

  /** Empty unless it holds records. */
  innerNames(): string[] {
    return [...this.#inner.values()].flatMap((field) => (field.#inner.size > 0 ? field.innerNames() : field.name));
  }

  set(row: number, value: unknown): void {
    if (typeof value !== 'object' || !isRecord(value) || isDate(value)) {
      this.#column.set(
        row,
        this.asText && !isList(value) ? spell(value) : typeof value === 'bigint' ? Number(value) : value,
      );
      return;
    }
    for (const [key, entry] of Object.entries(value)) {
      if (!this.#inner.has(key)) this.#inner.set(key, new Field(`${this.name}.${key}`, this.rows, this.firstRow));
      checkLimit(this.#inner.size * this.rows, LIMITS.values, 'values');
      this.#inner.get(key)?.set(row, entry);
    }
  }

  columns(): Column[] {
    if (this.#inner.size > 0) return [...this.#inner.values()].flatMap((field) => field.columns());
    const column = this.#column.finish(this.rows);
    return [column.kind === 'text' && this.asText ? { ...column, declared: true } : column];
  }
}

/** Gathers the values of a file whose fields and rows are known from the start. */
export class TypedTable {
  readonly names: string[];
  /** None for a field that is left out. */
  readonly #fields: (Field | undefined)[];
  readonly #kept: Map<number, string[]>;

  constructor(
    stored: string[],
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
      if (isIndex) job.notes.push(`left out ${quote(name)}, the index of a data frame`);
      return isIndex || ignored.includes(at) || skips?.(name)
        ? undefined
        : new Field(name, rows, firstRow, declared.includes(at));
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

  innerNames(): string[][] {
    return this.#fields.map((field) => field?.innerNames() ?? []);
  }

  finish(): Table {
    const { rows, names } = this;
    const columns = this.#fields.flatMap(
      (field, at): Column[] => field?.columns() ?? [{ kind: 'unread', name: names[at] }],
    );
    for (const column of columns)
      if (column.kind === 'text') checkLimit(column.levels.length, LIMITS.levels, 'distinct texts in one column');
    const kept = [...this.#kept].map(([at, cells]) => ({ name: names[at], cells }));
    return { rows, columns, header: true, decimal: this.job.options.decimal, kept };
  }
}
