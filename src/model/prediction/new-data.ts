// Data to predict on, matched with the features of a model.

import { checkMatrix, invalid, isRecord, isTensor } from '../../data/input.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { finish } from '../../data/work.js';
import { range } from '../../linalg/vector.js';
import { count, plural, quote } from '../../messages/wording.js';
import { applyEncoding } from '../../tables/encoding/apply.js';
import { type Encoding, termsIn } from '../../tables/encoding/encoding.js';
import type { Findings } from '../../tables/encoding/findings.js';
import { nameFinder } from '../../tables/names.js';
import { TEXT } from '../../tables/records.js';
import { lastLabel, namesOf, placeOf, type Table } from '../../tables/table.js';
import { withRareKeys } from '../../tables/value-column.js';
import type { Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import { type ArrayData, isLarge, isTableData, type Tabular, tabulate } from '../training/dataset.js';
import { isColumnKey, listedOffsets, offsetsIn } from '../training/offsets.js';

export interface NewData {
  X: Matrix;
  /** What was given, with records and texts as a table. */
  data: Tabular | ArrayData;
  /** The places of a table's target columns, if it has them. */
  targets?: number[];
  /** The place of the column that held the row weights in training, or −1. */
  weights?: number;
  offsets?: Float64Array;
  notes: string[];
}

/** Texts go to a model's only column, whatever its name. */
function withTextsNamed(table: Table, encoding: Encoding): Table {
  if (!table.typed || table.hints?.text !== TEXT) return table;
  const [only, ...others] = new Set(termsIn(encoding).flatMap(({ reads }) => reads));
  return others.length > 0
    ? table
    : { ...table, columns: [{ ...table.columns[0], name: encoding.columns[only].name }] };
}

/** Records may leave out a field that training rows left out too. */
const wasLeftOut = ({ imputed = [], encoding }: Model, name: string) =>
  imputed.some(({ column }) => column === name) ||
  termsIn(encoding).some(({ term, encoder }) => term.name === name && encoder.categories?.(term)[0] === '');

/** Whether a value is one record or one text, rather than a form that holds many. */
function isSingle(data: unknown): boolean {
  if (!isRecord(data)) return typeof data === 'string';
  return !(
    Object(data.X) === data.X ||
    isTableData(data) ||
    isTensor(data) ||
    ('cols' in data && 'values' in data) ||
    'then' in data
  );
}

/** Those that are given, or else those in the column that the model was fitted with. */
function offsetsFor({ offsets: fitted }: Model, { X, data }: NewData): Float64Array | undefined {
  const table = isTableData(data) ? data.table : undefined;
  const hasColumn = table && typeof fitted === 'string' && nameFinder(namesOf(table))(fitted).length > 0;
  const given = data.offsets ?? (hasColumn ? fitted : undefined);
  if (given !== undefined)
    return table && isColumnKey(given) ? offsetsIn(table, given, range(X.rows))[1] : listedOffsets(given, X.rows);
  if (fitted === undefined || X.rows === 0) return undefined;
  const lack = fitted === true ? 'none' : `no column ${quote(fitted)}`;
  throw invalid(`the model was fitted with offsets, but the data has ${lack}; give \`offsets\`, which may be zeros`);
}

/** The parts of one table share their `findings`. */
export function featuresFor(model: Model, given: unknown, findings?: Findings): NewData {
  if (isLarge(given)) throw usage('this data is not in memory whole; use predictBlocks, or the command svrg predict');
  const found = matched(model, given, findings);
  found.offsets = offsetsFor(model, found);
  return found;
}

function matched(model: Model, given: unknown, findings?: Findings): NewData {
  const { features, encoding } = model;
  const found = finish(tabulate(encoding && isSingle(given) ? [given] : given));
  if (isTableData(found)) {
    if (!encoding)
      throw invalid('the model was fitted on a matrix, so it cannot tell which columns of a table are its features');
    const names = encoding.columns.map(({ name }) => name);
    const table = withTextsNamed(withRareKeys(found.table, names), encoding);
    const encoded = finish(
      applyEncoding(encoding, table, findings, (name) => table.typed === true && wasLeftOut(model, name)),
    );
    const footer =
      table.footer &&
      !termsIn(encoding).some(({ term, encoder }) => encoder.categories?.(term).includes(lastLabel(table)));
    if (footer)
      encoded.notes.push(`${placeOf(table, table.rows - 1)} may be a row of totals, and is predicted like any other`);
    return { data: { ...found, table: { ...table, footer } }, ...encoded };
  }
  const data = (isRecord(found) && 'X' in found ? found : { X: found }) as unknown as ArrayData;
  const { format, indexBase } = data;
  if (format === 'libsvm' && model.indexBase !== undefined && indexBase !== model.indexBase) {
    throw invalid(
      `the model counts features from ${model.indexBase}, but the file was read as counting from ${indexBase}; ` +
        `read it with \`indexBase\` ${model.indexBase}, or pass its X alone if that reading is right`,
    );
  }
  const isOneRow = isTensor(data.X) && data.X.dims.length === 1 && features > 1;
  const X = checkMatrix(isOneRow && isTensor(data.X) ? { data: data.X.data, dims: [1, data.X.dims[0]] } : data.X);
  // Sparse formats leave trailing features out, so their widths may differ. A table's encoding has no such slack.
  if (X.rows > 0 && X.cols !== features && (!isSparse(X) || encoding))
    throw invalid(`the data has ${plural(X.cols, 'column')}, but the model has ${plural(features, 'feature')}`);
  const extra = () =>
    `the data has ${count(X.cols)} features; those beyond the model's ${count(features)} have no weight`;
  return { X, data, notes: X.cols > features ? [extra()] : [] };
}
