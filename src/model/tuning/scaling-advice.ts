// A penalty takes each weight in its feature's units. A feature in large numbers needs only a small weight, so it is all but
// free, and hides the others along most of a path.
import { forEachInRow } from '../../data/matrix.js';
import { shapeOf } from '../../data/row-source.js';
import { figure } from '../../messages/figures.js';
import { quote } from '../../messages/wording.js';
import { sampleOf } from '../diagnosis/sample.js';
import type { ProblemOptions } from '../options/options.js';
import type { Training } from '../training/training.js';

/** Advice is given if this share of the features is so many times smaller than the largest. */
const UNEQUAL = { share: 1 / 4, ratio: 50 };
/** The entries that are looked at, and the fewest rows. */
const SAMPLE = { entries: 2 ** 15, rows: 8 };

/** Each column's standard deviation on some rows, were it as full as its nonzeros are. A rare word is then as large as a common one. */
async function scalesOf(training: Training): Promise<Float64Array> {
  const { X } = training;
  const size = Math.max(Math.ceil((SAMPLE.entries * X.rows) / shapeOf(X).entries), SAMPLE.rows);
  const [sums, squares, filled] = [0, 1, 2].map(() => new Float64Array(X.cols));
  const add = (j: number, value: number) => {
    sums[j] += value;
    squares[j] += value * value;
    filled[j] += Number(value !== 0);
  };
  const { X: sample } = await sampleOf(training, size);
  const count = sample.rows;
  for (let k = 0; k < count; k++) forEachInRow(sample, k, add);
  for (let j = 0; j < X.cols; j++) {
    const spread = squares[j] - sums[j] ** 2 / count;
    squares[j] = spread > 1e-13 * squares[j] ? Math.sqrt(spread / filled[j]) : 0;
  }
  return squares;
}

/** Nothing is said to someone who has chosen how to scale or to weigh the features. */
export async function scalingAdvice(training: Training, options: ProblemOptions): Promise<string[]> {
  const { used, origin } = training;
  if ((options.standardize ?? options.penaltyFactors) !== undefined || options.normalizeRows) return [];
  const scales = await scalesOf(training);
  let [largest, varying, small] = [0, 0, 0];
  for (let j = 0; j < scales.length; j++) if (scales[j] > scales[largest]) largest = j;
  for (let j = 0; j < scales.length; j++) {
    varying += Number(scales[j] > 0);
    small += Number(scales[j] > 0 && UNEQUAL.ratio * scales[j] < scales[largest]);
  }
  if (small === 0 || small < UNEQUAL.share * varying) return [];
  const feature = used?.[largest] ?? largest;
  const name = origin.featureNames
    ? quote(origin.featureNames[feature])
    : `feature ${feature + (origin.indexBase ?? 0)}`;
  const sorted = scales.filter((scale) => scale > 0).sort();
  const ratio = figure(scales[largest] / sorted[small - 1], 2);
  return [
    `${name} varies at least ${ratio} times as much as ${small} of the other features, so the penalty hides those; set \`standardize\` to treat all alike`,
  ];
}
