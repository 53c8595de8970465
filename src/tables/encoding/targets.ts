// The columns of a table that are no features: its targets, and its row weights.
import type { Label } from '../../data/labels.js';
import type { DenseMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { gather, range } from '../../linalg/vector.js';
import { quote } from '../../messages/wording.js';
import { listedAs, MISSING, truthOf } from '../cells/numbers.js';
import { codedOf } from '../levels.js';
import { type Coded, cellText, type PlainColumn, readable, type Table } from '../table.js';
import { cellError, finiteNumbers } from './finite-column.js';
import { type Inquiry, noteNumbers, numbersIn, quantitiesIn } from './infer.js';
import { type Numbers, readNumbers } from './number-column.js';

export interface TableTarget {
  /** The name of each output, in file order. */
  names: string[];
  /** The rows in which every target has a value. The other fields cover these alone. */
  rows: Int32Array;
  /** Numbers or labels for one column, and a matrix for several. */
  y: Float64Array | Label[] | DenseMatrix;
  /** Where numbers lose something of their cells, as with `01` and `$5`: the cells, which a classifier takes as labels. */
  written?: Label[];
}

export interface TargetInquiry extends Inquiry {
  /** Where it is known: whether numbers are wanted, or classes. */
  wants?: 'numbers' | 'classes';
  /** Those of a model, if the target is to be compared with its predictions. */
  classes?: Label[];
  told?: Map<number, string>;
}

/** Spellings of a missing value that are also words, and so may be classes. */
const WORDS = ['NA', 'N/A', 'n/a', 'NULL', 'null', 'nan', 'NAN'];
/** Digits stored as strings are labels, up to this many distinct ones. */
const FEW_LABELS = 20;

function checked({ values, words }: Numbers, name: string, table: Table): Float64Array {
  const [above, below] = [values.indexOf(Infinity), values.indexOf(-Infinity)];
  const infinite = Math.min(above >>> 0, below >>> 0) | 0;
  const { row, text } = words.first ?? { row: infinite, text: String(values[infinite]) };
  if (row < 0) return values;
  const advice =
    'if it is a class, list the column in `categorical`, and if it stands for no value, list it in `missing`';
  throw cellError(table, row, 'target', name, `is ${quote(text)}, which is not a finite number; ${advice}`);
}

/** Each row's label, or undefined. Beside yes and no, NA is no answer. Beside EU and AS it is North America. */
function labelsOf(
  { codes, levels }: Coded,
  name: string,
  { missing, classes, notes }: TargetInquiry,
): (row: number) => string | undefined {
  const isListed = listedAs(missing);
  const isYesNo = levels.length === 2 && levels.every((level) => truthOf(level) >= 0);
  const isClass = (cell: string) => (classes ? classes.includes(cell) : WORDS.includes(cell) && !isYesNo);
  const ofLevel = missing ? levels.map((level) => (isListed(level) ? undefined : level)) : levels;
  const ofMissing = MISSING.map((cell) => (isClass(cell) && !isListed(cell) ? cell : undefined));
  const word = codes.find((code) => code < 0 && ofMissing[-1 - code] !== undefined);
  if (word && !classes)
    notes.push(`${quote(MISSING[-1 - word])} is taken as a class of ${quote(name)}, unless it is in \`missing\``);
  return (row) => (codes[row] < 0 ? ofMissing[-1 - codes[row]] : ofLevel[codes[row]]);
}

function* numericTarget(
  column: PlainColumn,
  told: string | undefined,
  inquiry: TargetInquiry,
): Work<Numbers | undefined> {
  const { table, missing, wants } = inquiry;
  if (told === 'category' || (column.kind === 'text' && column.declared && wants !== 'numbers')) return undefined;
  if (column.kind === 'number') return yield* numbersIn(column, inquiry);
  if (told === 'number' || wants === 'numbers')
    return yield* readNumbers(column, { decimal: table.decimal }, missing, true);
  const numbers = wants === 'classes' ? undefined : yield* quantitiesIn(column, inquiry);
  if (!numbers || numbers.words.cells > 0) return undefined;
  const areCodes =
    numbers.marked.cells === 0 && column.levels.length <= FEW_LABELS && numbers.values.every((value) => !(value % 1));
  return areCodes ? undefined : numbers;
}

function* oneTarget(
  column: PlainColumn,
  told: string | undefined,
  inquiry: TargetInquiry,
): Work<Omit<TableTarget, 'names'>> {
  const { table } = inquiry;
  const numbers = yield* numericTarget(column, told, inquiry);
  if (!numbers) {
    const labelAt = labelsOf(yield* codedOf(column), column.name, inquiry);
    const isBoolean = column.kind === 'text' && column.from === 'booleans';
    const [rows, y] = [new Int32Array(table.rows), [] as Label[]];
    yield* inStretches(table.rows, 4, (from, to) => {
      for (let row = from; row < to; row++) {
        const label = labelAt(row);
        if (label !== undefined) rows[y.push(isBoolean ? label === 'true' : label) - 1] = row;
      }
    });
    return { rows: rows.subarray(0, y.length), y };
  }
  const values = checked(numbers, column.name, table);
  if (!inquiry.classes) noteNumbers(column.name, numbers, inquiry);
  const rows = values.includes(Number.NaN)
    ? range(table.rows).filter((row) => !Number.isNaN(values[row]))
    : range(table.rows);
  const isSpelt =
    column.kind === 'text'
      ? column.levels.length < 10_000
      : column.spelling && (column.padding || inquiry.classes?.some((it) => typeof it === 'string'));
  return {
    rows,
    y: rows.length < values.length ? gather(values, rows) : values,
    ...(isSpelt && { written: Array.from(rows, (row) => cellText(column, row) ?? '') }),
  };
}

/** A target is never imputed: a row that lacks one is left out. */
export function* targetOf(places: readonly number[], inquiry: TargetInquiry): Work<TableTarget> {
  const { table, told } = inquiry;
  const columns = places.map((at) => readable(table.columns[at]));
  const [first] = columns;
  if (columns.length === 1 && first.kind !== 'list')
    return { names: [first.name], ...(yield* oneTarget(first, told?.get(places[0]), inquiry)) };
  const names: string[] = [];
  const outputs: ((row: number) => number)[] = [];
  for (const column of columns) {
    if (column.kind === 'list') {
      for (let k = 0; k < column.width; k++) {
        names.push(`${column.name}[${k}]`);
        outputs.push((row) => column.values[row * column.width + k]);
      }
      continue;
    }
    const values = checked(
      yield* readNumbers(column, { decimal: table.decimal }, inquiry.missing, true),
      column.name,
      table,
    );
    names.push(column.name);
    outputs.push((row) => values[row]);
  }
  const rows = range(table.rows).filter((row) => outputs.every((valueAt) => !Number.isNaN(valueAt(row))));
  const values = new Float64Array(rows.length * outputs.length);
  for (const [k, valueAt] of outputs.entries()) {
    for (let i = 0; i < rows.length; i++) values[i * outputs.length + k] = valueAt(rows[i]);
    yield;
  }
  return { names, rows, y: { rows: rows.length, cols: outputs.length, values } };
}

export function weightsOf(table: Table, at: number, rows: Int32Array): Float64Array {
  const weights = finiteNumbers(table, at, rows, 'weight');
  const negative = weights.findIndex((weight) => weight < 0);
  if (negative < 0) return weights;
  throw cellError(table, rows[negative], 'weight', table.columns[at].name, `is negative (${weights[negative]})`);
}
