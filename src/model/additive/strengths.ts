// Empirical Bayes for the prior variance of each layer's weights. Given the others, each weight has one noisy estimate, so a
// layer's marginal likelihood is a plain product (Tipping and Faul, 2003). A term is either absent, or its layers' variances lie
// about a line that falls with their depth. How large the terms of a table tend to be is learnt from all of them.
import type { Work } from '../../data/work.js';
import type { Evidence } from './evidence.js';

/** The variances that are tried, relative to that of one row's noise. */
const VARIANCES = Float64Array.from({ length: 26 }, (_, k) => 1e-7 * 3 ** k);
const STEPS = VARIANCES.length;
/** The steps of that grid by which a term's variance may fall with each level: from white noise to a straight line. */
const DECAYS = [0, 1, 2, 3, 5];
/** How much less likely it is for a layer to be each further step away from its term's line. */
const STRAY = 0.4;
/** The terms, of evenly spread sizes, that are imagined beside a table's own. */
const IMAGINED_TERMS = 2;
const ROUNDS = 20;
/**
 * Layers that overlap would all take up the same residual, and then all give it up. So a variance moves only this `power` of the
 * way in a round, falls by at most one factor, and enters the model smaller by another.
 */
const DAMPING = { power: 0.7, fall: 4, entry: 4 };

/** `slopes` are those that the loss would have without the layer. `depth` is 0 for a term's coarsest layers. */
export interface LayerEvidence extends Evidence {
  depth: number;
  /** The variance that it has in the model, if it is there. */
  variance?: number;
}

export interface Strength {
  variance: number;
  /** By how much the layer is expected to lower the loss of as many new rows, and its effective number of weights. */
  gain: number;
  freedom: number;
}

/** The likelihood of each variance over that of the likeliest, and the log of the likeliest's over that of none. */
function likelihoods({ slopes, curvatures }: Evidence): { ratios: Float64Array; top: number } {
  const logs = VARIANCES.map((variance) => {
    let [sum, product] = [0, 1];
    for (let v = 0; v < slopes.length; v++) {
      const spread = 1 + variance * curvatures[v];
      sum += (variance * slopes[v] * slopes[v]) / spread;
      product *= spread;
      if (product > 1e200) [sum, product] = [sum - Math.log(product), 1];
    }
    return (sum - Math.log(product)) / 2;
  });
  const top = Math.max(...logs);
  return { ratios: logs.map((log) => Math.exp(log - top)), top };
}

/** Spreads each value over its neighbours, as a layer strays. */
function blur(values: Float64Array): Float64Array {
  const out = new Float64Array(STEPS);
  for (let k = 0, rising = 0, falling = 0; k < STEPS; k++) {
    rising = values[k] + STRAY * rising;
    falling = STRAY * (falling + (values[STEPS - k] ?? 0));
    out[k] += rising;
    out[STEPS - 1 - k] += falling;
  }
  return out;
}

const MASS = blur(new Float64Array(STEPS).fill(1));
const placeOn = (size: number, decay: number, depth: number) => Math.max(size - decay * depth, 0);

/** The likelihood of a term's absence, and of each size and decay, over the greatest of them. */
function weigh(layers: LayerEvidence[]) {
  const own = layers.map((layer) => {
    const { ratios, top } = likelihoods(layer);
    return { ratios, top, blurred: blur(ratios).map((value, k) => value / MASS[k]) };
  });
  const logs = new Float64Array(STEPS * DECAYS.length);
  for (const [l, { top, blurred }] of own.entries()) {
    const logBlurred = blurred.map(Math.log);
    for (let size = 0, at = 0; size < STEPS; size++)
      for (const decay of DECAYS) logs[at++] += top + logBlurred[placeOn(size, decay, layers[l].depth)];
  }
  const most = Math.max(0, ...logs);
  const lines = logs.map((log) => Math.exp(log - most) / DECAYS.length);
  const sizes = new Float64Array(STEPS + 1).fill(Math.exp(-most), STEPS);
  for (const [at, line] of lines.entries()) sizes[Math.floor(at / DECAYS.length)] += line;
  return { own, lines, sizes };
}

/** The share of the terms that has each size, and last of those that are absent, by expectation maximization. */
function mixture(terms: Float64Array[]): Float64Array {
  const imagined = new Float64Array(STEPS + 1).fill(IMAGINED_TERMS / 2 / STEPS).fill(IMAGINED_TERMS / 2, STEPS);
  let shares = imagined;
  for (let round = 0; round < ROUNDS; round++) {
    const counts = imagined.slice();
    for (const sizes of terms) {
      let total = 0;
      for (let k = 0; k <= STEPS; k++) total += shares[k] * sizes[k];
      for (let k = 0; k <= STEPS; k++) counts[k] += (shares[k] * sizes[k]) / total;
    }
    shares = counts;
  }
  return shares;
}

/** One variance that shrinks a layer as much as its whole posterior does on average. */
function strengthOf({ slopes, curvatures, variance: before }: LayerEvidence, posterior: Float64Array): Strength {
  let [sum, squares] = [0, 0];
  for (const curvature of curvatures) [sum, squares] = [sum + curvature, squares + curvature ** 2];
  const typical = squares / sum;
  let [kept, lost] = [0, 1];
  for (const [k, chance] of posterior.entries()) {
    const share = (chance * VARIANCES[k] * typical) / (1 + VARIANCES[k] * typical);
    [kept, lost] = [kept + share, lost - share];
  }
  const wanted = Math.min(kept / Math.max(lost, 1e-15) / typical, VARIANCES[STEPS - 1]) || 0;
  const variance = before
    ? Math.max(wanted ** DAMPING.power * before ** (1 - DAMPING.power), before / DAMPING.fall)
    : wanted / DAMPING.entry;
  let [gain, freedom] = [0, 0];
  for (let v = 0; v < slopes.length; v++) {
    const shrunk = variance / (1 + variance * curvatures[v]);
    gain += (curvatures[v] * (shrunk * slopes[v]) ** 2) / 2;
    freedom += shrunk * curvatures[v];
  }
  return { variance, gain, freedom };
}

/** For each layer of some terms that are alike beforehand, such as all pairs. */
export function* strengthsOf(terms: LayerEvidence[][]): Work<Strength[][]> {
  const weighed: ReturnType<typeof weigh>[] = [];
  for (const layers of terms) {
    weighed.push(weigh(layers));
    yield;
  }
  const shares = mixture(weighed.map(({ sizes }) => sizes));
  return weighed.map(({ own, lines, sizes }, t) => {
    const total = sizes.reduce((sum, size, k) => sum + shares[k] * size, 0);
    return own.map(({ ratios, blurred }, l) => {
      const onLine = new Float64Array(STEPS);
      for (let size = 0, at = 0; size < STEPS; size++) {
        for (const decay of DECAYS) {
          const place = placeOn(size, decay, terms[t][l].depth);
          onLine[place] += (shares[size] * lines[at++]) / total / blurred[place] / MASS[place];
        }
      }
      return strengthOf(
        terms[t][l],
        blur(onLine).map((value, k) => value * ratios[k]),
      );
    });
  });
}
