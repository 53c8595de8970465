// Predictions on the rows of a file: beside those rows for the page, or as CSV.
import type { Label } from '../../src/data/labels.js';
import { SvrgError } from '../../src/errors.js';
import { csvPieces, headerOf } from '../../src/io/prediction-csv.js';
import type { Data } from '../../src/io/types.js';
import { figure } from '../../src/messages/figures.js';
import type { Model } from '../../src/model/model.js';
import { Judge } from '../../src/model/prediction/evaluate.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import { featuresFor, type NewData } from '../../src/model/prediction/new-data.js';
import type { Outcomes } from '../../src/model/prediction/outcomes.js';
import { checkType, predictionsFrom } from '../../src/model/prediction/predict.js';
import { scoresOf } from '../../src/model/prediction/scores.js';
import { lossOf } from '../../src/problem/losses/index.js';
import { truthMatcher } from '../../src/tables/encoding/match.js';
import { namesOf } from '../../src/tables/table.js';
import type { Cells, Jobs, Predicted, Prediction, Residuals } from '../protocol.js';
import { cellsOf, columnCells, firstCells } from './cells.js';
import type { Context } from './context.js';
import { readModel } from './model-file.js';
import { labelText } from './record.js';
import { read } from './sources.js';

const SHOWN = { rows: 1000, columns: 40, outputs: 30, residuals: 1500 };

async function scoreRows({ model: file, source, type }: Prediction, context: Context, keep?: string[]) {
  const model = await readModel(file);
  checkType(model, type);
  const reading = { ...source.reading, keep };
  const given = await read({ ...source, reading }, context);
  // A file that never uses its first feature cannot show how it counts them.
  const isMiscounted = given.kind === 'matrix' && given.format === 'libsvm' && given.indexBase !== model.indexBase;
  const data =
    isMiscounted && model.indexBase !== undefined
      ? await read({ ...source, reading: { indexBase: model.indexBase, ...reading } }, context)
      : given;
  context.stage('Predicting');
  const features = featuresFor(model, data);
  return { model, data, features, scores: scoresOf(model, features) };
}

export async function predictionsCsv(input: Jobs['csv']['input'], context: Context): Promise<Blob> {
  const { type, keep } = input;
  const { model, data, scores } = await scoreRows(input, context, keep.length > 0 ? keep : undefined);
  const kept = data.kind === 'table' ? data.table.kept : undefined;
  return new Blob([...csvPieces(model, predictionsFrom(model, scores, type), type, kept)], { type: 'text/csv' });
}

function outputCells(model: Model, scores: Float64Array, type: Prediction['type']): Cells[] {
  const rows = predictionsFrom(model, scores, type).map((row): Label[] => [row].flat());
  const text = (cell: Label) => (type === 'label' ? labelText(model, cell) : figure(cell as number));
  return headerOf(model, type)
    .slice(0, SHOWN.outputs)
    .map((name, c) =>
      cellsOf(type === 'label' && model.targetNames ? `predicted ${name}` : name, rows.length, (row) =>
        text(rows[row][c]),
      ),
    );
}

function givenCells(data: Data, { targets = [] }: NewData): Cells[] {
  if (data.kind === 'matrix') return firstCells(data, SHOWN.rows).slice(0, SHOWN.columns);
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

function residualsOf(model: Model, { margins, targets }: Outcomes): Residuals[] {
  const outputs = model.weights.length;
  const [rows, { mean }] = [margins.length / outputs, lossOf(model.loss)];
  const length = Math.min(rows, SHOWN.residuals);
  return model.weights.slice(0, SHOWN.outputs).map((_, c) => ({
    target: outputName(model, c),
    points: Array.from({ length }, (_, k) => {
      const at = Math.floor((k * rows) / length) * outputs + c;
      const predicted = mean ? mean(margins[at]) : margins[at];
      return { predicted, residual: targets[at] - predicted };
    }),
  }));
}

/** The labels of a file to predict on may be mere placeholders, which are no reason to withhold the predictions. */
function measured(model: Model, features: NewData, scores: Float64Array) {
  try {
    const judge = new Judge(model).add(features, scores);
    const evaluation = judge.result();
    const residuals = evaluation && !model.classes ? residualsOf(model, judge.meter.kept.all()) : [];
    return { evaluation, residuals, notes: evaluation?.notes ?? [] };
  } catch (error) {
    if (!(error instanceof SvrgError)) throw error;
    return { evaluation: undefined, residuals: [], notes: [`no metrics: ${error.message}`] };
  }
}

export async function predictOn(input: Prediction, context: Context): Promise<Predicted> {
  const { type = 'label' } = input;
  const { model, data, features, scores } = await scoreRows(input, context);
  const first = scores.subarray(0, SHOWN.rows * model.weights.length);
  const [labels, given] = [outputCells(model, first, 'label'), givenCells(data, features)];
  const { evaluation, residuals, notes } = measured(model, features, scores);
  return {
    rows: features.X.rows,
    outputs: [...labels, ...(type === 'label' ? [] : outputCells(model, first, type))],
    given,
    missed: evaluation ? missedClasses(model, labels, given[0]) : [],
    names: data.kind === 'table' ? namesOf(data.table) : [],
    evaluation,
    residuals,
    notes: [...data.notes, ...features.notes, ...notes],
  };
}
