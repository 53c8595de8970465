// A column made from JavaScript's values: numbers, strings, booleans, dates, lists and null.
import { isList, show } from '../data/input.js';
import type { Floats } from '../data/matrix.js';
import { quote } from '../messages/wording.js';
import { spellDate } from './cells/dates.js';
import { Levels } from './levels.js';
import type { Column, Table } from './table.js';

export const isDate = (value: unknown): value is Date => Object.prototype.toString.call(value) === '[object Date]';

/** A value as a CSV file would spell it. */
export function spell(value: unknown): string {
  if (typeof value === 'string') return value.trim();
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (isList(value)) return Array.from(value, spell).join(', ');
  return isDate(value) ? spellDate(value) : typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** An array at least this long, with `fill` in its new places. */
function grown<Values extends Floats | Int32Array>(values: Values, length: number, fill: number): Values {
  if (values.length >= length) return values;
  const longer = new (values.constructor as new (length: number) => Values)(Math.max(length, 2 * values.length));
  longer.set(values);
  longer.fill(fill, values.length);
  return longer;
}

/** Takes values in the order of the rows. A row that is passed over is missing. */
export class ValueColumn {
  /** `width` to a row, until there are `codes`. */
  #values: Floats = new Float64Array(0);
  #width = 0;
  #isList = false;
  #codes?: Int32Array;
  #levels?: Levels;
  #from?: 'booleans' | 'tags' | 'mixed';
  #items?: Map<string, string[]>;
  #fault?: string;

  /** `rows` is how many there will be, if that is known. `firstRow` is how many came before them. */
  constructor(
    readonly name: string,
    private readonly rows = 0,
    private readonly firstRow = 0,
  ) {}

  set(row: number, value: unknown): void {
    if (value === null || value === undefined || (isList(value) && value.length === 0)) return;
    const isNumber = typeof value === 'number' || (typeof value === 'bigint' && Number.isSafeInteger(Number(value)));
    if (
      isList(value) &&
      typeof (value[0] ?? Array.from(value).find((it) => it !== null && it !== undefined)) !== 'string'
    )
      this.#setList(row, value);
    else if (this.#isList) this.#refuse(row, show(value), 'earlier rows have lists');
    else if (isNumber && !this.#codes) this.#numbersUpTo(row + 1)[row] = Number(value);
    else this.#setText(row, value);
  }

  /** Sets many rows at once, unless the column holds something else. */
  setNumbers(row: number, values: ArrayLike<number>): boolean {
    if (this.#isList || this.#codes) return false;
    this.#numbersUpTo(row + values.length).set(values, row);
    return true;
  }

  #numbersUpTo(end: number): Floats {
    this.#width = 1;
    this.#values = grown(this.#values, Math.max(end, this.rows), Number.NaN);
    return this.#values;
  }

  #refuse(row: number, found: string, rule: string): void {
    this.#fault ??= `row ${this.firstRow + row + 1}: column ${quote(this.name)} has ${found}, but ${rule}; mend it, or list it in \`ignore\``;
  }

  #setList(row: number, list: ArrayLike<unknown>): void {
    if (this.#width === 0) {
      [this.#width, this.#isList] = [list.length, true];
      if (Object(list).BYTES_PER_ELEMENT <= 4 && !(list instanceof Int32Array)) this.#values = new Float32Array(0);
    }
    const width = this.#width;
    if (!this.#isList || list.length !== width) {
      this.#refuse(
        row,
        `a list of ${list.length}`,
        `earlier rows have ${this.#isList ? `lists of ${width}` : 'single values'}`,
      );
      return;
    }
    if (this.#values.BYTES_PER_ELEMENT === 4 && !(Object(list).BYTES_PER_ELEMENT <= 4))
      this.#values = Float64Array.from(this.#values);
    const values = grown(this.#values, Math.max(row + 1, this.rows) * width, Number.NaN);
    this.#values = values;
    if (list instanceof Float32Array || list instanceof Float64Array) values.set(list, row * width);
    else
      for (let k = 0; k < width; k++) {
        const entry = list[k] ?? Number.NaN;
        if (typeof entry === 'object' || typeof entry === 'string')
          this.#refuse(row, `${show(entry)} in a list`, 'svrg reads only lists of numbers and lists of texts');
        else values[row * width + k] = Number(entry);
      }
  }

  #setText(row: number, value: unknown): void {
    this.#levels ??= new Levels();
    const levels = this.#levels;
    const from = typeof value === 'boolean' ? 'booleans' : isList(value) ? 'tags' : 'mixed';
    this.#from = (this.#from ?? from) === from && (this.#codes || this.#width === 0) ? from : 'mixed';
    this.#width = 1;
    this.#codes = grown(
      this.#codes ?? new Int32Array(this.#values.length).map((_, at) => levels.codeOf(spell(this.#values[at]))),
      Math.max(row + 1, this.rows),
      -1,
    );
    const code = levels.codeOf(spell(value));
    this.#codes[row] = code;
    if (!isList(value) || !Array.from(value).some((item) => spell(item).includes(','))) return;
    this.#items ??= new Map();
    this.#items.set(
      levels.texts[code],
      Array.from(value, (item) => spell(item).normalize()),
    );
  }

  finish(rows: number): Column {
    const { name } = this;
    if (this.#fault) return { kind: 'unread', name, fault: this.#fault };
    if (this.#codes && this.#levels) {
      const from = this.#from === 'mixed' ? undefined : this.#from;
      return {
        kind: 'text',
        name,
        codes: grown(this.#codes, rows, -1).subarray(0, rows),
        levels: this.#levels.texts,
        from,
        ...(this.#items && { items: this.#items }),
      };
    }
    const width = this.#width || 1;
    const all = grown(this.#values, rows * width, Number.NaN);
    const values = all.length === rows * width ? all : all.subarray(0, rows * width);
    return this.#isList
      ? { kind: 'list', name, width, values }
      : { kind: 'number', name, values: values as Float64Array };
  }
}

/** The table, with a column for each of these names that is one of its rare keys. */
export function withRareKeys(table: Table, names: readonly string[]): Table {
  if (!table.rare) return table;
  const wanted = new Set(names);
  const added = table.rare
    .filter(({ name }) => wanted.has(name))
    .map(({ name, cells }) => {
      const column = new ValueColumn(name, table.rows, table.firstRow);
      for (const [row, value] of cells) column.set(row, value);
      return column.finish(table.rows);
    });
  return { ...table, columns: [...table.columns, ...added], rare: table.rare.filter(({ name }) => !wanted.has(name)) };
}
