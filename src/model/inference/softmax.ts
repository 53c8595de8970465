import { softmax } from '../../problem/losses/softmax.js';
import type { Likelihood } from './likelihood.js';

/** With the margin of the `baseline` class held at zero, and an output for each of the others. `targets` are one-hot. */
export function softmaxLikelihood(targets: Float64Array, classes: number, baseline: number): Likelihood {
  const outputs = classes - 1;
  const classOf = (output: number) => output + Number(output >= baseline);
  return {
    hasIntercept: true,
    at({ margins: slopes, thresholds }, shares) {
      const all = new Float64Array(targets.length);
      let loss = 0;
      for (let i = 0; i < shares.length; i++) {
        for (let c = 0; c < outputs; c++) all[i * classes + classOf(c)] = slopes[i * outputs + c];
        loss += shares[i] * softmax.evaluate(all, targets, i * classes, classes);
        for (let c = 0; c < outputs; c++) slopes[i * outputs + c] = all[i * classes + classOf(c)];
      }
      const chance = (i: number, k: number) => all[i * classes + k] + targets[i * classes + k];
      const both = (k: number, l: number) => shares.map((_, i) => chance(i, k) * chance(i, l));
      return {
        loss,
        slopes: { margins: slopes, thresholds },
        // diag(π) − ππᵀ is the sum over pairs of classes of πₖπₗ (eₖ − eₗ)(eₖ − eₗ)ᵀ, in which nothing cancels.
        async inform(information) {
          for (let c = 0; c < outputs; c++) {
            await information.addGram(both(classOf(c), baseline), [[c, c, 1]]);
            for (let d = 0; d < c; d++)
              await information.addGram(both(classOf(c), classOf(d)), [
                [c, c, 1],
                [d, d, 1],
                [c, d, -1],
              ]);
          }
        },
        residuals: ({ margins }) =>
          shares.map((_, i) => {
            let sum = 0;
            for (let at = i * outputs; at < (i + 1) * outputs; at++) sum += slopes[at] * margins[at];
            return sum;
          }),
      };
    },
  };
}
