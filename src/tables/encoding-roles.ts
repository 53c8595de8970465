import { SvrgError } from '../errors.js';
import { quote, quoteAll } from '../messages/wording.js';
import { adviceOn } from './encoding-advice.js';
import { type ColumnList, findColumns } from './names.js';
import { cellText, numbersOf, placeOf, readable, type Table, type Target } from './table.js';

export interface RoleOptions {
  target?: ColumnList;
  /** The column of row weights. */
  weights?: string | number;
  ignore?: ColumnList;
}

/** What each column is for, as places in `table.columns`, in file order. */
export interface Roles {
  features: number[];
  targets: number[];
  weights?: number;
  /** Columns that the user may want to ignore, and the like. */
  notes: string[];
}

/** Some rows of a table, by number from 0. */
export type Rows = ArrayLike<number>;

export function allRows(table: Table): Int32Array {
  return new Int32Array(table.rows).map((_, row) => row);
}

/** Splits the columns of a training table. Every column that is not named, and has a value, is a feature. */
export function assignRoles(table: Table, options: RoleOptions): Roles {
  const names = table.columns.map(({ name }) => name);
  const targets = findColumns(names, options.target, 'target');
  if (targets.length === 0) {
    const choices = table.header ? `one of ${quoteAll(names, 30)}` : `a position from 1 to ${names.length}`;
    throw new SvrgError('usage', `\`target\` must say which column to predict: ${choices}`);
  }
  const weights = findColumns(names, options.weights, 'weights');
  if (weights.length > 1) throw new SvrgError('usage', '`weights` must name one column');

  const taken = new Map<number, string>();
  for (const [option, places] of Object.entries({
    target: targets,
    weights,
    ignore: findColumns(names, options.ignore, 'ignore'),
  })) {
    for (const at of places) {
      const other = taken.get(at);
      if (other) throw new SvrgError('usage', `column ${quote(names[at])} is in both \`${other}\` and \`${option}\``);
      taken.set(at, option);
    }
  }

  const features: number[] = [];
  const empty: string[] = [];
  const notes: string[] = [];
  for (const [at, column] of table.columns.entries()) {
    if (taken.has(at) || (column.kind === 'unread' && !column.fault)) continue;
    const filled = readable(column);
    if (filled.kind === 'number' && filled.values.every(Number.isNaN)) empty.push(column.name);
    else {
      features.push(at);
      notes.push(...adviceOn(filled, table));
    }
  }
  if (empty.length > 0) notes.push(`left out for having no values: ${quoteAll(empty)}`);
  if (features.length === 0) throw new SvrgError('input', 'no column is left to predict from');
  return { features, targets, weights: weights[0], notes };
}

export interface TableTarget {
  /** The name of each output, in file order. */
  names: string[];
  /** Numbers or text for one column, and a matrix for several. */
  y: Target;
  /** Each row's cell as written (`01`, `+1`), for one column of text or of few distinct numbers. */
  written?: string[];
}

/** The values of the target columns. A missing one is an error, since a target is never imputed. */
export function targetOf(table: Table, targets: readonly number[], rows: Rows = allRows(table)): TableTarget {
  const names = targets.map((at) => table.columns[at].name);
  if (targets.length > 1) {
    const cols = targets.length;
    const values = new Float64Array(rows.length * cols);
    for (const [k, at] of targets.entries()) {
      for (const [i, value] of finiteNumbers(table, at, rows, 'target').entries()) values[i * cols + k] = value;
    }
    return { names, y: { rows: rows.length, cols, values } };
  }
  const column = readable(table.columns[targets[0]]);
  const spelt = () =>
    Array.from(rows, (row) => {
      const text = cellText(column, row);
      if (text === undefined) throw cellError(table, targets[0], row, 'target', 'has no value');
      return text;
    });
  if (column.kind === 'text') {
    const labels = spelt();
    return { names, y: labels, written: labels };
  }
  const y = finiteNumbers(table, targets[0], rows, 'target');
  return column.spelling ? { names, y, written: spelt() } : { names, y };
}

/** The rows in which every target has a value. A file to predict on may give the answer for some rows, or none. */
export function labelledRows(table: Table, targets: readonly number[]): Int32Array {
  const columns = targets.map((at) => table.columns[at]);
  return allRows(table).filter((row) => columns.every((column) => cellText(column, row) !== undefined));
}

export function weightsOf(table: Table, at: number, rows: Rows = allRows(table)): Float64Array {
  const weights = finiteNumbers(table, at, rows, 'weight');
  const negative = weights.findIndex((weight) => weight < 0);
  if (negative >= 0) throw cellError(table, at, rows[negative], 'weight', `is negative (${weights[negative]})`);
  return weights;
}

function finiteNumbers(table: Table, at: number, rows: Rows, role: string): Float64Array {
  const column = readable(table.columns[at]);
  const values = numbersOf(column);
  return Float64Array.from(rows, (row) => {
    if (Number.isFinite(values[row])) return values[row];
    const isStray = column.kind === 'number' && column.stray?.row === row;
    const text = isStray ? column.stray?.text : cellText(column, row);
    if (text === undefined) throw cellError(table, at, row, role, 'has no value');
    const advice = isStray && role === 'target' ? '; if it is a class, list the column in `categorical`' : '';
    throw cellError(table, at, row, role, `is ${quote(text)}, which is not a finite number${advice}`);
  });
}

function cellError(table: Table, at: number, row: number, role: string, fault: string): SvrgError {
  return new SvrgError('input', `${placeOf(table, row)}: the ${role} ${quote(table.columns[at].name)} ${fault}`);
}
