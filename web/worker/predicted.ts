// What the page shows of some predictions: the first of them beside their rows, and a sample of the residuals.
import { Random } from '../../src/data/random.js';
import type { MatrixData, TableData } from '../../src/io/types.js';
import { range } from '../../src/linalg/vector.js';
import type { PredictOptions } from '../../src/model/deciding/options.js';
import type { Model } from '../../src/model/model.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import type { NewData } from '../../src/model/prediction/new-data.js';
import type { Outcomes } from '../../src/model/prediction/outcomes.js';
import { headOf, isMulticlass } from '../../src/model/prediction/outputs.js';
import { isTableData } from '../../src/model/training/dataset.js';
import { linkOf } from '../../src/problem/losses/kinds.js';
import { isMissing } from '../../src/tables/cells/numbers.js';
import { truthMatcher } from '../../src/tables/labels.js';
import { namesOf } from '../../src/tables/table.js';
import type { Cells, Predicted, Residuals } from '../protocol.js';
import { type Answer, answersOf, answerText } from './answers.js';
import { cellsOf, columnCells, matrixCells } from './cells.js';

const SHOWN = { rows: 1000, columns: 40, outputs: 30, residuals: 1500 };

function givenCells({ data, targets = [] }: NewData): Cells[] {
  if (!isTableData(data)) return matrixCells(data as MatrixData, SHOWN.rows).slice(0, SHOWN.columns);
  const { columns, rows } = data.table;
  const places = [...new Set([...targets, ...columns.keys()])].slice(0, SHOWN.columns);
  return places.map((at) => columnCells(columns[at], Math.min(rows, SHOWN.rows)));
}

function missedClasses({ classes, positive }: Model, predicted: Answer['cells'], actual: Cells): boolean[] {
  if (!classes) return [];
  const match = truthMatcher((positive ?? classes).map(String));
  const classOf = (text: string) => (positive ? classes[Number(match(text) >= 0)] : classes[match(text)]);
  const isLabel = (text?: string): text is string => text !== undefined && (!isMissing(text) || match(text) >= 0);
  // "Not sure" is no mistake.
  return actual.cells.map(
    (text, row) => isLabel(text) && classes.includes(predicted[row] ?? '') && classOf(text) !== predicted[row],
  );
}

export function residualsOf(model: Model, { margins, targets }: Outcomes): Residuals[] {
  const outputs = model.weights.length;
  const [rows, { mean }] = [margins.length / outputs, linkOf(model.loss)];
  const length = Math.min(rows, SHOWN.residuals);
  // An even stride could fall in step with a period of the data.
  const drawn = length < rows ? new Random(0).shuffle(range(rows)) : range(rows);
  return model.weights.slice(0, SHOWN.outputs).map((_, c) => ({
    target: outputName(model, c),
    points: Array.from({ length }, (_, k) => {
      const at = drawn[k] * outputs + c;
      const predicted = mean ? mean(margins[at]) : margins[at];
      return { predicted, residual: targets[at] - predicted };
    }),
  }));
}

export function firstPredictions(
  model: Model,
  features: NewData,
  scores: Float64Array,
  options: PredictOptions,
): Pick<Predicted, 'outputs' | 'given' | 'missed' | 'names' | 'decimal' | 'sheets'> {
  const answers = answersOf(
    model,
    { features, scores: scores.subarray(0, SHOWN.rows * model.weights.length) },
    options,
  );
  const outputs = answers
    .filter(({ isDetail }) => !isDetail)
    .slice(0, SHOWN.outputs)
    .map(({ name, cells }) => cellsOf(name, cells.length, (row) => answerText(model, cells[row])));
  const [given, data] = [givenCells(features), isTableData(features.data) ? (features.data as TableData) : undefined];
  const isOneTarget = model.weights.length === 1 || isMulticlass(headOf(model));
  return {
    outputs,
    given,
    missed: isOneTarget ? missedClasses(model, answers[0].cells, given[0]) : [],
    names: data ? namesOf(data.table) : [],
    decimal: data?.table.decimal,
    sheets: data?.sheets,
  };
}
