import type { Label } from '../data/labels.js';
import { finish } from '../data/work.js';
import { checkModelOnce } from '../model/check-model.js';
import { decisionCells, decisionHeader } from '../model/deciding/columns.js';
import type { PredictOptions } from '../model/deciding/options.js';
import type { Model, ModelLike } from '../model/model.js';
import { usage } from '../model/options/option-kinds.js';
import { outputName } from '../model/prediction/named-weights.js';
import { headOf, isMulticlass } from '../model/prediction/outputs.js';
import { type Answers, type Predictable, predict } from '../model/prediction/predict.js';
import { isTableData, tabulate } from '../model/training/dataset.js';
import { type ColumnList, findColumns } from '../tables/names.js';
import { cellText, namesOf, type Table } from '../tables/table.js';

const ROWS_A_PIECE = 8192;

/** A spreadsheet runs text that starts with = + - or @ as a formula, unless an apostrophe comes first. A copied id such as -aB3 calls nothing, and stays. */
export function csvCell(value: Label | undefined, isCopy = false): string {
  if (typeof value !== 'string') return String(value ?? '');
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(value) && !(isCopy ? /^[-+@][\w .:@-]*$/ : /^[-+][\d.]+$/).test(value);
  const text = isFormula ? `'${value}` : value;
  // A semicolon or a tab separates cells in some locales, and what follows it could be a formula too.
  return /[",;\t\r\n]/.test(text) || (text === '' && !isCopy) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function headerOf(model: Model, options: PredictOptions): string[] {
  const { type = 'label', top } = options;
  const outputs = model.weights.map((_, c) => outputName(model, c));
  const isOneTarget = outputs.length === 1 || isMulticlass(headOf(model));
  const targets = isOneTarget ? [model.targetNames?.[0] ?? 'prediction'] : outputs;
  if (type === 'label' || type === 'interval' || type === 'survival' || top)
    return decisionHeader(model, targets, options);
  if (outputs.length === 1 && type === 'score') return ['score'];
  return (outputs.length === 1 ? (model.classes ?? []) : outputs).map((name) => `${type}(${name})`);
}

/** A header and then a line a row, in pieces. The `kept` columns come first, and those `after` last. */
export function* csvPieces(
  model: Model,
  predictions: Answers,
  options: PredictOptions,
  kept: Table['kept'] = [],
  hasHeader = true,
  after: { name: string; cells: (Label | null)[] }[] = [],
): Generator<string> {
  const cellsOf = decisionCells(model, options);
  const line = (copied: string[], cells: (Label | undefined)[]) =>
    `${[...copied.map((text) => csvCell(text, true)), ...cells.map((value) => csvCell(value))].join(',')}\n`;
  const names = kept.map(({ name }) => name);
  if (hasHeader)
    yield line(
      names,
      [...headerOf(model, options), ...after.map(({ name }) => name)].map((name) =>
        names.includes(name) ? `predicted ${name}` : name,
      ),
    );
  for (let from = 0; from < predictions.length; from += ROWS_A_PIECE)
    yield predictions
      .slice(from, from + ROWS_A_PIECE)
      .map((row, k) =>
        line(
          kept.map(({ cells }) => cells[from + k]),
          [...cellsOf(row), ...after.map(({ cells }) => cells[from + k] ?? undefined)],
        ),
      )
      .join('');
}

function keptColumns(data: unknown, keep: ColumnList | undefined): Table['kept'] {
  if (keep === undefined) return isTableData(data) ? data.table.kept : undefined;
  if (!isTableData(data)) throw usage('`keep` names columns of a table, but this data is a matrix');
  const { table } = data;
  return findColumns(namesOf(table), keep, 'keep').map((at) => {
    const { name } = table.columns[at];
    const cellAt = (_: unknown, row: number) => cellText(table.columns[at], row) ?? '';
    return (
      table.kept?.find((column) => column.name === name) ?? { name, cells: Array.from({ length: table.rows }, cellAt) }
    );
  });
}

/** `predict`, as the text of a CSV file with a header. `keep` names columns to copy into it. */
export function predictCsv(
  model: ModelLike,
  given: Predictable,
  options: PredictOptions & { keep?: ColumnList } = {},
): string {
  checkModelOnce(model);
  const { keep, ...rest } = options;
  const data = finish(tabulate(given)) as Predictable;
  return [...csvPieces(model, predict(model, data, rest), rest, keptColumns(data, keep))].join('');
}
