// The area under the ROC curve.
import { outputOf, range } from '../../linalg/vector.js';
import type { Outcomes } from './outcomes.js';
import { classAt, type Head, hasProbabilities, isMulticlass, logProbabilities } from './outputs.js';

/** The chance that a positive row scores above a negative one, with a tie as half. `sign` is 0 for neither. */
function areaUnderCurve(scores: Float64Array, sign: (row: number) => number, weights?: Float64Array): number {
  const order = range(scores.length).sort((a, b) => scores[a] - scores[b]);
  let area = 0;
  let negatives = 0;
  let positives = 0;
  for (let k = 0; k < order.length; ) {
    let tiedPositives = 0;
    let tiedNegatives = 0;
    for (const score = scores[order[k]]; k < order.length && scores[order[k]] === score; k++) {
      const signed = sign(order[k]) * (weights ? weights[order[k]] : 1);
      if (signed > 0) tiedPositives += signed;
      else tiedNegatives -= signed;
    }
    area += tiedPositives * (negatives + tiedNegatives / 2);
    negatives += tiedNegatives;
    positives += tiedPositives;
  }
  return area / positives / negatives;
}

/** For each target, or each class against the rest. It is NaN where the rows are all on one side. */
export function areasOf(head: Head, { margins, targets, weights }: Outcomes): number[] {
  const { outputs, loss } = head;
  const truth = isMulticlass(head)
    ? range(margins.length / outputs).map((row) => classAt(targets, row, outputs))
    : null;
  const scores = truth && hasProbabilities(loss) ? logProbabilities(head, margins) : margins;
  return Array.from({ length: outputs }, (_, c) => {
    const sign = truth
      ? (row: number) => (truth[row] === c ? 1 : truth[row] < 0 ? 0 : -1)
      : (row: number) => targets[row * outputs + c];
    return areaUnderCurve(outputOf(scores, c, outputs), sign, weights);
  });
}
