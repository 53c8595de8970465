import type { JointLoss } from '../../problem/joint-loss.js';
import type { CoxExpansion } from '../../problem/losses/cox.js';
import { gradientOf, marginsAt } from './information.js';
import type { Likelihood } from './likelihood.js';

/** The partial likelihood. Its Hessian joins the rows, so the information is made a column at a time. */
export function coxLikelihood(targets: Float64Array, loss: JointLoss): Likelihood {
  let expand: ReturnType<JointLoss> | undefined;
  return {
    hasIntercept: false,
    at(slopes, shares) {
      expand ??= loss({ targets, shares });
      const at = expand(slopes.margins) as CoxExpansion;
      return {
        loss: at.value,
        slopes,
        async inform(information) {
          const { host } = information;
          for (let j = 0; j < host.cols; j++) {
            const column = await marginsAt(host, new Float64Array(host.cols + 1).fill(1, j, j + 1));
            at.times(column);
            information.row(j).set(await gradientOf(host, column));
          }
        },
        residuals({ margins }) {
          at.scoreResiduals(margins);
          return margins;
        },
      };
    },
  };
}
