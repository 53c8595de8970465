// Predicts as soon as it has both a model and some rows.
import * as Plot from '@observablehq/plot';
import { useState } from 'preact/hooks';
import { BLUE, MARGINS, type Size, xAxis, yAxis } from '../../../src/io/chart-frame.js';
import { figure } from '../../../src/messages/figures.js';
import { count } from '../../../src/messages/wording.js';
import type { Predicted, Residuals } from '../../protocol.js';
import { nameOf, READING_FIELDS } from '../data/data.js';
import { openModel, openRows, pickFile } from '../files.js';
import { attempt } from '../form.js';
import { Decisions } from '../model/decisions.js';
import { Doubt } from '../model/model-view.js';
import { Card, Hint, type Tile, Tiles } from '../parts/blocks.js';
import { Chart } from '../parts/chart.js';
import { Button, Fold, Menu } from '../parts/controls.js';
import { answerTo, type Result, state, update } from '../state.js';
import { describeModel, metricTiles, percent } from '../wording.js';
import { PredictedRows } from './predicted-rows.js';
import { RecordForm } from './record-form.js';
import { lastPrediction, predictionOf, rowsReading, rowsSource } from './requests.js';

function residualChart({ points }: Residuals, size: Size): Plot.PlotOptions {
  return {
    ...size,
    ...MARGINS,
    x: { ...xAxis('predicted'), inset: 6 },
    y: { ...yAxis('true value minus predicted'), inset: 6 },
    marks: [
      Plot.dot(points, { x: 'predicted', y: 'residual', fill: BLUE, fillOpacity: 0.4, r: 2 }),
      Plot.ruleY([0], { strokeOpacity: 0.7 }),
    ],
  };
}

function ResidualCard({ all, rows }: { all: Residuals[]; rows: number }) {
  const [target, choose] = useState('');
  const shown = all.find((it) => it.target === target) ?? all[0];
  const drawn = shown.points.length;
  const sample = drawn < rows ? ` A random ${count(drawn)} of the ${count(rows)} rows are drawn.` : '';
  const menu = all.length > 1 && (
    <Menu
      aria-label="Target of the residuals"
      value={shown.target}
      choices={all.map((it) => [it.target, it.target])}
      onChoice={choose}
    />
  );
  return (
    <Card title="Residuals" about={`Above the line, the prediction was too low.${sample}`} tools={menu}>
      <Chart<Residuals['points'][number]>
        id="residual-chart"
        label="The error in each row against its prediction"
        of={[shown]}
        design={(size) => residualChart(shown, size)}
        tell={({ predicted, residual }) =>
          `Predicted ${figure(predicted)}, and the true value is ${figure(predicted + residual)}`
        }
      />
    </Card>
  );
}

function tilesOf({ rows, evaluation }: Predicted): Tile[] {
  const tiles: Tile[] = [['Rows', count(rows)], ...(evaluation ? metricTiles(evaluation) : [])];
  if (!evaluation?.intervals) return tiles;
  const { level, coverage, width } = evaluation.intervals;
  return [...tiles, [`In their ${100 * level}% intervals`, percent(coverage), `mean width ${figure(width, 3)}`]];
}

function Figures({ result, predicted }: { result: Result; predicted: Predicted }) {
  const remarks = predicted.evaluation?.remarks ?? [];
  const aside = remarks.length > 0 && result.threshold !== undefined ? ' These figures leave the threshold aside.' : '';
  return (
    <>
      <Tiles id="prediction-figures" tiles={tilesOf(predicted)} />
      <Hint>{remarks.join(' ') + aside}</Hint>
    </>
  );
}

function Inputs() {
  const { result, rows, data } = state;
  const source = rows ?? attempt(rowsSource)[0];
  const isTraining = source !== undefined && source.origin === result?.made?.problem.source.origin;
  const about = isTraining
    ? 'The model has seen these rows, so they flatter it. Open other rows for a fair test.'
    : 'If they have the target, the predictions are measured against it.';
  const isOther = (result?.made?.problem.source.origin ?? data?.origin) !== data?.origin;
  function useLoaded() {
    document.getElementById('Predict-tab')?.focus();
    update({ rows: isOther && data ? { ...data } : undefined });
  }
  const tools = [
    data && source?.origin !== data.origin && <Button onPress={useLoaded}>Use the loaded data</Button>,
    <Button onPress={() => pickFile(openRows)}>Open rows…</Button>,
  ];
  return (
    <div class="cards top">
      <Card title="Model" tools={<Button onPress={() => pickFile(openModel)}>Load a model…</Button>}>
        <p class="chosen">
          {result?.made ? `Fitted on ${result.made.problem.source.name}` : (result?.fileName ?? 'None yet')}
        </p>
        <Hint>{result ? describeModel(result.model) : 'Fit one, or load one that you saved.'}</Hint>
      </Card>
      <Card title="Rows" tools={tools}>
        <p id="rows-name" class="chosen">
          {source ? nameOf(source) : 'None yet'}
        </p>
        <Hint>{about}</Hint>
        {rows?.origin instanceof File && (
          <Fold key={rows.id} title="How to read them" form={rowsReading(rows)} names={READING_FIELDS} />
        )}
      </Card>
    </div>
  );
}

export function PredictView() {
  const { result, answers } = state;
  const answer = answerTo(attempt(predictionOf)[0], answers.predict);
  const predicted = lastPrediction(state.rows ?? attempt(rowsSource)[0]);
  const { evaluation, residuals = [] } = predicted ?? {};
  return (
    <>
      {result?.made && <Doubt result={result} />}
      <Inputs />
      {answer?.ending.kind === 'cancelled' && (
        <p class="callout">
          The prediction was cancelled.{' '}
          <Button onPress={() => update({ answers: { ...answers, predict: undefined } })}>Predict</Button>
        </p>
      )}
      {result && predicted && <Figures result={result} predicted={predicted} />}
      {result && <PredictedRows result={result} predicted={predicted} isStale={!answer} />}
      {result && evaluation && (
        <div class="cards">
          <Decisions result={result} quality={evaluation} />
          {residuals.length > 0 && <ResidualCard all={residuals} rows={evaluation.measured} />}
        </div>
      )}
      {result && <RecordForm result={result} />}
    </>
  );
}
