// The area under the ROC curve.
import { lowerBound, outputOf, range, sum } from '../../linalg/vector.js';
import type { Outcomes } from './outcomes.js';
import { classAt, type Head, hasProbabilities, isMulticlass, logProbabilities } from './outputs.js';

/** The chance that a positive row scores above a negative one, with a tie as half. `sign` is 0 for neither. */
function areaUnderCurve(scores: Float64Array, sign: (row: number) => number, weights?: Float64Array): number {
  // Only the positive rows are sorted, since with many classes they are few.
  const sorted = scores.filter((_, row) => sign(row) > 0).sort();
  const [positives, tied, below] = [0, 1, 2].map(() => new Float64Array(sorted.length + 1));
  for (let row = 0; row < scores.length; row++) {
    const signed = sign(row) * (weights ? weights[row] : 1);
    const place = lowerBound(sorted, scores[row]);
    (signed > 0 ? positives : sorted[place] === scores[row] ? tied : below)[place] += Math.abs(signed);
  }
  let [area, negatives] = [0, 0];
  for (let k = 0; k <= sorted.length; k++) {
    area += positives[k] * (negatives + below[k] + tied[k] / 2);
    negatives += below[k] + tied[k];
  }
  return area / sum(positives) / negatives;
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
