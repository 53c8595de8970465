// What the page shows of some predictions: the first of them beside their rows, and a sample of the residuals.
import type { Label } from '../../src/data/labels.js';
import { Random } from '../../src/data/random.js';
import { headerOf } from '../../src/io/prediction-csv.js';
import type { MatrixData } from '../../src/io/types.js';
import { range } from '../../src/linalg/vector.js';
import { figure } from '../../src/messages/figures.js';
import type { Model } from '../../src/model/model.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import type { NewData } from '../../src/model/prediction/new-data.js';
import type { Outcomes } from '../../src/model/prediction/outcomes.js';
import { predictionsFrom } from '../../src/model/prediction/predict.js';
import { isTableData } from '../../src/model/training/dataset.js';
import { linkOf } from '../../src/problem/losses/kinds.js';
import { truthMatcher } from '../../src/tables/labels.js';
import { namesOf } from '../../src/tables/table.js';
import type { Cells, Predicted, Prediction, Residuals } from '../protocol.js';
import { cellsOf, columnCells, matrixCells } from './cells.js';
import { labelText } from './record.js';

const SHOWN = { rows: 1000, columns: 40, outputs: 30, residuals: 1500 };

function outputCells(model: Model, scores: Float64Array, type: Prediction['type']): Cells[] {
  const rows = predictionsFrom(model, scores, type).map((row): Label[] => [row].flat());
  const text = (cell: Label) => (type === 'label' ? labelText(model, cell) : figure(cell as number));
  return headerOf(model, { type })
    .slice(0, SHOWN.outputs)
    .map((name, c) =>
      cellsOf(type === 'label' && model.targetNames ? `predicted ${name}` : name, rows.length, (row) =>
        text(rows[row][c]),
      ),
    );
}

function givenCells({ data, targets = [] }: NewData): Cells[] {
  if (!isTableData(data)) return matrixCells(data as MatrixData, SHOWN.rows).slice(0, SHOWN.columns);
  const { columns, rows } = data.table;
  const places = [...new Set([...targets, ...columns.keys()])].slice(0, SHOWN.columns);
  return places.map((at) => columnCells(columns[at], Math.min(rows, SHOWN.rows)));
}

function missedClasses({ classes, positive }: Model, predicted: Cells[], actual: Cells): boolean[] {
  if (!classes || predicted.length > 1) return [];
  const match = truthMatcher((positive ?? classes).map(String));
  const classOf = (text: string) => (positive ? classes[Number(match(text) >= 0)] : classes[match(text)]);
  return actual.cells.map((text, row) => text !== undefined && String(classOf(text)) !== predicted[0].cells[row]);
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
  type: Prediction['type'] = 'label',
): Pick<Predicted, 'outputs' | 'given' | 'missed' | 'names'> {
  const first = scores.subarray(0, SHOWN.rows * model.weights.length);
  const [labels, given] = [outputCells(model, first, 'label'), givenCells(features)];
  return {
    outputs: [...labels, ...(type === 'label' ? [] : outputCells(model, first, type))],
    given,
    missed: missedClasses(model, labels, given[0]),
    names: isTableData(features.data) ? namesOf(features.data.table) : [],
  };
}
