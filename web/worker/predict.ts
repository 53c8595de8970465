import type { Label } from '../../src/data/labels.js';
import { SvrgError } from '../../src/errors.js';
import { csvPieces } from '../../src/io/prediction-csv.js';
import { figure } from '../../src/messages/figures.js';
import type { Model } from '../../src/model/model.js';
import { judge } from '../../src/model/prediction/evaluate.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import { featuresFor } from '../../src/model/prediction/new-data.js';
import { checkType, type Predictions, predictionsFrom } from '../../src/model/prediction/predict.js';
import { scoresOf } from '../../src/model/prediction/scores.js';
import type { Jobs, Predicted } from '../protocol.js';
import type { Context } from './context.js';
import { firstRows } from './preview.js';
import { read } from './sources.js';
import { readModel } from './summary.js';

const SHOWN_OUTPUTS = 50;

function columnsOf(model: Model, predictions: Predictions, type = 'label'): Predicted['columns'] {
  const rows = firstRows(predictions.length, (row): Label[] => [predictions[row]].flat());
  const width = rows[0]?.length ?? 0;
  const nameOf = (c: number) => {
    if (width === 1) return type === 'label' ? (model.targetNames?.[0] ?? 'prediction') : type;
    return width === model.weights.length ? outputName(model, c) : String(model.classes?.[c]);
  };
  const isClass = type === 'label' && model.classes;
  const text = (cell: Label) => (isClass ? String(cell) : figure(cell as number, 6));
  return Array.from({ length: Math.min(width, SHOWN_OUTPUTS) }, (_, c) => ({
    name: nameOf(c),
    cells: rows.map((row) => text(row[c])),
  }));
}

export async function predictOn(input: Jobs['predict']['input'], context: Context): Promise<Predicted> {
  const { source, type } = input;
  const model = await readModel(input.model);
  checkType(model, type);
  const data = await read({ ...source, reading: { indexBase: model.indexBase, ...source.reading } }, context);
  context.stage('Predicting');
  const features = featuresFor(model, data);
  const scores = scoresOf(model, features);
  const predictions = predictionsFrom(model, scores, type);
  const result: Predicted = {
    file: new Blob([...csvPieces(model, predictions, type)], { type: 'text/csv' }),
    rows: predictions.length,
    columns: columnsOf(model, predictions, type),
    notes: [...data.notes, ...features.notes],
  };
  try {
    const evaluation = judge(model, features, scores);
    return { ...result, metrics: evaluation, notes: [...result.notes, ...(evaluation?.notes ?? [])] };
  } catch (error) {
    // The labels of a file to predict on may be mere placeholders.
    if (!(error instanceof SvrgError)) throw error;
    return { ...result, notes: [...result.notes, `no metrics: ${error.message}`] };
  }
}
