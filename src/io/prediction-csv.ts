import type { MatrixInput } from '../data/input.js';
import type { Label } from '../data/labels.js';
import type { Model } from '../model/model.js';
import type { PredictOptions } from '../model/options/options.js';
import { outputName } from '../model/prediction/named-weights.js';
import { headOf, isMulticlass } from '../model/prediction/outputs.js';
import { type Predictions, predict } from '../model/prediction/predict.js';
import type { Dataset } from '../model/training/dataset.js';

const ROWS_A_PIECE = 8192;

/** A spreadsheet runs text that starts with = + - or @ as a formula, unless an apostrophe comes first. */
function cell(value: Label): string {
  if (typeof value !== 'string') return String(value);
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(value) && !/^[-+][\d.]+$/.test(value);
  const text = isFormula ? `'${value}` : value;
  // A semicolon or a tab separates cells in some locales, and what follows it could be a formula too.
  return /[",;\t\r\n]|^$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function headerOf(model: Model, type: PredictOptions['type'] = 'label'): string[] {
  const outputs = model.weights.map((_, c) => outputName(model, c));
  const isOneTarget = outputs.length === 1 || isMulticlass(headOf(model));
  if (type === 'label') return isOneTarget ? [model.targetNames?.[0] ?? 'prediction'] : outputs;
  if (outputs.length === 1 && type === 'score') return ['score'];
  return (outputs.length === 1 ? (model.classes ?? []) : outputs).map((name) => `${type}(${name})`);
}

/** A header and then a line a row, in pieces. */
export function* csvPieces(model: Model, predictions: Predictions, type: PredictOptions['type']): Generator<string> {
  const line = (row: Label | Label[]) => `${Array.isArray(row) ? row.map(cell).join(',') : cell(row)}\n`;
  yield line(headerOf(model, type));
  for (let from = 0; from < predictions.length; from += ROWS_A_PIECE)
    yield predictions
      .slice(from, from + ROWS_A_PIECE)
      .map(line)
      .join('');
}

/** `predict`, as the text of a CSV file with a header. */
export function predictCsv(model: Model, data: MatrixInput | Dataset, options: PredictOptions = {}): string {
  return [...csvPieces(model, predict(model, data, options), options.type)].join('');
}
