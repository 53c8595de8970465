// A classifier's decisions on some rows: the threshold, which classes are taken for which, and the calibration.
import * as Plot from '@observablehq/plot';
import { BLUE, MARGINS, type Size, xAxis, yAxis } from '../../../src/io/chart-frame.js';
import { count } from '../../../src/messages/wording.js';
import type { CalibrationBin } from '../../../src/model/deciding/calibration.js';
import { commonestMistakes } from '../../../src/model/prediction/mistakes.js';
import type { Chances, Quality } from '../../protocol.js';
import { Card, Hint, rowHead, Table, type Tile, Tiles, UserText } from '../parts/blocks.js';
import { Chart } from '../parts/chart.js';
import { typedInto } from '../parts/controls.js';
import type { Result } from '../state.js';
import { percent } from '../wording.js';
import { editResult } from './fitting.js';

/** A matrix of more classes cannot be read, so the commonest mistakes are listed instead. */
const MOST_CLASSES = 30;
const MOST_MISTAKES = 15;

const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);
const share = (part: number, whole: number) => (whole > 0 ? percent(part / whole) : 'none');
const rowsText = (weight: number) => count(Math.round(weight));

interface ConfusionProps {
  confusion: number[][];
  classes: string[];
}

function Matrix({ confusion, classes }: ConfusionProps) {
  const rows = confusion.map((row, actual) => [
    rowHead(classes[actual]),
    ...row.map((weight, predicted) => (
      <td
        class={weight === 0 ? 'none' : actual === predicted ? 'right' : 'wrong'}
        style={{ '--share': percent(Math.sqrt(weight / (sum(row) || 1))) }}
      >
        {rowsText(weight)}
      </td>
    )),
    share(row[actual], sum(row)),
  ]);
  const head = [<Hint>true class</Hint>, ...classes.map((text) => <UserText text={text} />), <Hint>recall</Hint>];
  return (
    <>
      <Table
        id="confusion"
        label="Confusion matrix"
        look={classes.length > 6 ? 'figures many' : 'figures'}
        head={head}
        rows={rows}
      />
      <Hint>A line for each true class, and a column for each predicted one.</Hint>
    </>
  );
}

function Mistakes({ confusion, classes }: ConfusionProps) {
  const rows = commonestMistakes(confusion, MOST_MISTAKES).map(({ actual, predicted, weight, outOf }) => [
    <UserText text={classes[actual]} />,
    <UserText text={classes[predicted]} />,
    rowsText(weight),
    percent(weight / outOf),
  ]);
  if (rows.length === 0) return <Hint>No row was given a wrong class.</Hint>;
  return (
    <>
      <Table
        id="confusion"
        label="Commonest mistakes"
        head={['True class', 'Predicted', 'Rows', 'Share of the class']}
        rows={rows}
      />
      <Hint>{`${count(classes.length)} classes are too many for a matrix, so these are the commonest mistakes.`}</Hint>
    </>
  );
}

/** The weight of the false claims and of the true ones, each below the threshold and from it on. */
function splitAt({ wrong, right }: Chances, threshold: number): number[][] {
  const step = Math.round(threshold * (right.length - 1));
  return [wrong, right].map((weights) => [sum(weights.subarray(0, step)), sum(weights.subarray(step))]);
}

function tilesAt([[spared, alarms], [missed, hits]]: number[][], isBinary: boolean): Tile[] {
  const all = spared + alarms + missed + hits;
  if (!isBinary)
    return [
      ['Answered', share(alarms + hits, all)],
      ['Right, of those', share(hits, alarms + hits)],
    ];
  return [
    ['Accuracy', share(spared + hits, all)],
    ['Precision', share(hits, alarms + hits)],
    ['Recall', share(hits, missed + hits)],
  ];
}

const thresholdOf = ({ threshold, model }: Result): number => threshold ?? (model.classes?.length === 2 ? 0.5 : 0);

export function Threshold({ result }: { result: Result }) {
  const [{ classes = [] }, threshold] = [result.model, thresholdOf(result)];
  const usual = thresholdOf({ ...result, threshold: undefined });
  const slide = (text: string) => editResult({ threshold: Number(text) === usual ? undefined : Number(text) });
  const rule =
    classes.length === 2 ? (
      <>
        Predict <bdi>{classes[1]}</bdi> from
      </>
    ) : (
      'Say “not sure” below'
    );
  return (
    <label>
      <span>
        {rule} a probability of <b>{threshold}</b>
      </span>
      <input type="range" name="threshold" min="0" max="1" step="0.001" value={threshold} onInput={typedInto(slide)} />
    </label>
  );
}

function calibrationChart(bins: CalibrationBin[], size: Size): Plot.PlotOptions {
  const at = { x: 'predicted', y: 'observed' };
  return {
    ...size,
    ...MARGINS,
    x: { ...xAxis('predicted probability'), domain: [0, 1], inset: 8, ticks: 5 },
    y: { ...yAxis('share that came true'), domain: [0, 1], inset: 8, ticks: 5 },
    r: { range: [1.5, 8] },
    marks: [
      Plot.link([0], { x1: 0, y1: 0, x2: 1, y2: 1, strokeDasharray: '3 3', strokeOpacity: 0.6 }),
      Plot.line(bins, { ...at, stroke: BLUE }),
      Plot.dot(bins, { ...at, fill: BLUE, r: 'weight' }),
    ],
  };
}

export function Decisions({ result, quality }: { result: Result; quality: Quality }) {
  const [{ classes = [] }, { chances, rows }] = [result.model, quality];
  const isBinary = classes.length === 2;
  const split = chances && splitAt(chances, thresholdOf(result));
  const confusion = split && isBinary && result.threshold !== undefined ? split : quality.confusion;
  const Confusion = classes.length > MOST_CLASSES ? Mistakes : Matrix;
  const where = rows === 'held-out' ? 'On held-out rows.' : 'On these rows.';
  const isOwn =
    !isBinary || !chances ? result.threshold !== undefined && ' The matrix leaves the threshold aside.' : '';
  return (
    <>
      {(confusion || split) && (
        <Card title="Decisions" about={where + (isOwn || '')} isWhole={classes.length > 6}>
          {split && rows === 'held-out' && <Threshold result={result} />}
          {split && <Tiles id="at-threshold" tiles={tilesAt(split, isBinary)} />}
          {confusion && <Confusion confusion={confusion} classes={classes} />}
        </Card>
      )}
      {chances && (
        <Card
          title="Calibration"
          about={`${where} On the dashed line, probabilities ${isBinary ? '' : 'of the likeliest class '}mean what they say.`}
        >
          <Chart<CalibrationBin>
            id="calibration-chart"
            label="The share of rows that came true against their predicted probability"
            of={[chances]}
            design={(size) => calibrationChart(chances.calibration, size)}
            tell={({ weight, predicted, observed }) =>
              `${rowsText(weight)} rows were given ${percent(predicted)} on average, and ${percent(observed)} came true`
            }
          />
        </Card>
      )}
    </>
  );
}
