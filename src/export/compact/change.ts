// How far a compact model's predictions on some rows are from the full model's.
import { figure } from '../../messages/figures.js';
import { count, plural } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { Judge } from '../../model/prediction/evaluate.js';
import type { NewData } from '../../model/prediction/new-data.js';
import { hasProbabilities, headOf, isMulticlass } from '../../model/prediction/outputs.js';
import { predictionsFrom } from '../../model/prediction/predict.js';
import { scoresOf } from '../../model/prediction/scores.js';

/** What counts as barely a change: a share of the labels, of the probability, and of the spread of numbers. */
const MOST = { labels: 0.01, probability: 0.01, spread: 0.01 };

const percent = (share: number) => `${figure(100 * share, 2)}%`;
const meanOf = (values: number[], term: (value: number, k: number) => number) =>
  values.reduce((sum, value, k) => sum + term(value, k), 0) / values.length;

/** The root mean square of the differences, as a share of the standard deviation, in the output where that is largest. */
function shareOfSpread(before: number[], after: number[], outputs: number): number {
  let largest = 0;
  for (let c = 0; c < outputs; c++) {
    const own = before.filter((_, k) => k % outputs === c);
    const mean = meanOf(own, (value) => value);
    const error = meanOf(own, (value, row) => (after[row * outputs + c] - value) ** 2);
    largest = Math.max(largest, error && Math.sqrt(error / (meanOf(own, (value) => (value - mean) ** 2) || mean ** 2)));
  }
  return largest;
}

export class Change {
  readonly #scores: Float64Array;
  readonly #before: { labels: unknown[]; numbers: number[] };

  constructor(
    private readonly model: Model,
    private readonly rows: NewData,
  ) {
    this.#scores = scoresOf(model, rows);
    this.#before = this.#predictions(this.#scores);
  }

  #predictions(scores: Float64Array) {
    const { model } = this;
    const type = model.classes && hasProbabilities(model.loss) ? 'probability' : 'score';
    return {
      labels: model.classes ? predictionsFrom(model, scores, 'label').flat() : [],
      numbers: predictionsFrom(model, scores, model.classes || model.survival ? type : 'label').flat() as number[],
    };
  }

  /** Of the compact model's scores: whether the change is slight, and what it is. */
  measure(scores: Float64Array): { isSlight: boolean; words: string } {
    const [head, before, after] = [headOf(this.model), this.#before, this.#predictions(scores)];
    const changed = before.labels.filter((label, k) => label !== after.labels[k]).length;
    const areLabelsKept = changed <= MOST.labels * before.labels.length;
    const labels = head.classes ? `${count(changed)} of ${plural(before.labels.length, 'label')} change, and ` : '';
    if (head.classes && hasProbabilities(head.loss)) {
      // Half the sum of the differences is the probability that goes to other classes.
      const perRow = isMulticlass(head) ? head.outputs / 2 : 1;
      const moved = perRow * meanOf(before.numbers, (value, k) => Math.abs(after.numbers[k] - value));
      const words = `${labels}on average ${percent(moved)} of the probability moves`;
      return { isSlight: areLabelsKept && moved <= MOST.probability, words };
    }
    const moved = shareOfSpread(before.numbers, after.numbers, head.outputs);
    const words = `${labels}the ${labels || this.model.survival ? 'scores' : 'predictions'} move by ${percent(moved)} of their standard deviation`;
    return { isSlight: areLabelsKept && moved <= MOST.spread, words };
  }

  /** With the accuracy, the concordance or the RMSE, if the rows have the target. */
  describe(scores: Float64Array): string {
    const { model, rows } = this;
    const metric = model.classes ? 'accuracy' : model.survival ? 'concordance' : 'rmse';
    const name = metric === 'rmse' ? 'RMSE' : metric;
    const [before, after] = [this.#scores, scores].map((it) => new Judge(model).add(rows, it).result()?.[metric]);
    const quality =
      before === undefined || after === undefined ? '' : `; ${name} goes from ${figure(before)} to ${figure(after)}`;
    return `on ${plural(rows.X.rows, 'row')}, ${this.measure(scores).words}${quality}`;
  }
}
