// Proportional odds, with the thresholds as variables. A row whose class lies between the thresholds a < b has the loss
// softplus(z − b) + softplus(a − z) − log(1 − e^(a − b)).
import { gradientOf } from './information.js';
import type { Likelihood } from './likelihood.js';

const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));
const softplus = (x: number) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));

/** `places` has each row's class, counted from 0. */
export const ordinalLikelihood = (places: Float64Array): Likelihood => ({
  hasIntercept: false,
  at({ margins: z, thresholds }, shares) {
    const ends = [-Infinity, ...thresholds, Infinity];
    // The chances of a higher and of a lower class than each row's, and how hard each class pushes its thresholds apart.
    const higher = z.map((own, i) => sigmoid(own - ends[places[i] + 1]));
    const lower = z.map((own, i) => sigmoid(ends[places[i]] - own));
    const pushes = ends.slice(1).map((end, k) => 1 / Math.expm1(end - ends[k]));
    /** Sums over the rows, at the threshold above each one's class and at that below it. */
    function byThreshold(above: (row: number) => number, below: (row: number) => number): Float64Array {
      const sums = new Float64Array(ends.length);
      for (let i = 0; i < z.length; i++) {
        sums[places[i] + 1] += shares[i] * above(i);
        sums[places[i]] += shares[i] * below(i);
      }
      return sums.slice(1, -1);
    }
    const slopeAbove = (i: number) => -higher[i] - pushes[places[i]];
    const slopeBelow = (i: number) => lower[i] + pushes[places[i]];
    const lossAt = (i: number, k: number) =>
      softplus(z[i] - ends[k + 1]) + softplus(ends[k] - z[i]) + Math.log1p(pushes[k]);
    return {
      loss: shares.reduce((sum, share, i) => sum + share * lossAt(i, places[i]), 0),
      slopes: { margins: higher.map((it, i) => it - lower[i]), thresholds: byThreshold(slopeAbove, slopeBelow) },
      async inform(information) {
        const [above, below] = [higher, lower].map((chances) => chances.map((it) => it * (1 - it)));
        await information.addGram(
          above.map((it, i) => it + below[i]),
          [[0, 0, 1]],
        );
        const stiffness = (i: number) => pushes[places[i]] * (1 + pushes[places[i]]);
        const own = byThreshold(
          (i) => above[i] + stiffness(i),
          (i) => below[i] + stiffness(i),
        );
        const withPrevious = byThreshold(stiffness, () => 0);
        for (let k = 0, v = information.firstThreshold; k < thresholds.length; k++, v++) {
          information.add(v, v, own[k]);
          if (k > 0) information.add(v, v - 1, -withPrevious[k]);
          const factors = places.map((place, i) => (place === k ? above[i] : place === k + 1 ? below[i] : 0));
          for (const [j, entry] of (await gradientOf(information.host, factors)).entries())
            information.add(v, j, -entry);
        }
      },
      residuals(move) {
        const moves = [0, ...move.thresholds, 0];
        return move.margins.map(
          (own, i) => slopeAbove(i) * (moves[places[i] + 1] - own) + slopeBelow(i) * (moves[places[i]] - own),
        );
      },
    };
  },
});
