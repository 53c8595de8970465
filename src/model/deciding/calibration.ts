// Whether probabilities mean what they say, and the threshold at which mistakes cost least.
import { range } from '../../linalg/vector.js';
import type { Outcomes } from '../prediction/outcomes.js';
import { classAt, type Head, isMulticlass, logProbabilities, logProbabilityOf, winner } from '../prediction/outputs.js';

/** Each says that something will happen, with a probability. */
export interface Claims {
  probabilities: Float64Array;
  /** 1 where it did. */
  happened: Float64Array;
  weights: Float64Array;
}

/** Of two classes, that each target is positive. Of more, that the likeliest class is the true one. */
export function claimsOf(head: Head, { margins, targets, weights }: Outcomes): Claims {
  const { outputs, classes, loss } = head;
  if (!isMulticlass(head)) {
    const logOf = logProbabilityOf(loss);
    return {
      probabilities: margins.map((margin) => Math.exp(logOf(margin))),
      happened: targets.map((target) => Number(target > 0)),
      weights: targets.map((target, at) => (target === 0 ? 0 : (weights?.[Math.floor(at / outputs)] ?? 1))),
    };
  }
  const logs = logProbabilities(head, margins);
  const claimed = new Float64Array(margins.length / outputs).map((_, row) =>
    classes?.length === 2 ? 1 : winner(margins, row, outputs),
  );
  return {
    probabilities: claimed.map((c, row) => Math.exp(logs[row * outputs + c])),
    happened: claimed.map((c, row) => Number(targets[row * outputs + c] > 0)),
    weights: claimed.map((_, row) => (classAt(targets, row, outputs) < 0 ? 0 : (weights?.[row] ?? 1))),
  };
}

export interface CalibrationBin {
  /** It has the probabilities from `from` up to `to`. Only the last includes its end. */
  from: number;
  to: number;
  /** How many rows it has, or their weight. */
  weight: number;
  /** Their mean probability, and the share of them that came true. */
  predicted: number;
  observed: number;
}

/** Finer at the ends, where the probabilities of a rare class crowd. */
const EDGES = [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1];

export class Calibration {
  readonly #sums = EDGES.slice(1).map((to, k) => ({ from: EDGES[k], to, weight: 0, predicted: 0, observed: 0 }));

  add({ probabilities, happened, weights }: Claims): void {
    const sums = this.#sums;
    for (let k = 0; k < weights.length; k++) {
      let bin = 0;
      while (bin < sums.length - 1 && probabilities[k] >= sums[bin].to) bin++;
      sums[bin].weight += weights[k];
      sums[bin].predicted += weights[k] * probabilities[k];
      sums[bin].observed += weights[k] * happened[k];
    }
  }

  /** Those that have any rows. */
  bins(): CalibrationBin[] {
    return this.#sums
      .filter(({ weight }) => weight > 0)
      .map((bin) => ({ ...bin, predicted: bin.predicted / bin.weight, observed: bin.observed / bin.weight }));
  }
}

export interface BestThreshold {
  costRatio: number;
  threshold: number;
  /** The mean cost of a row, where a false alarm costs 1 and a missed positive `costRatio`; and the same at 0.5. */
  cost: number;
  costAtHalf: number;
}

/** The roundest number above `low` and up to `high`, near their middle. */
function roundBetween(low: number, high: number): number {
  const roundings = Array.from(range(17), (k) => Number(((low + high) / 2).toPrecision(k + 1)));
  return roundings.find((it) => it > low && it <= high) ?? high;
}

/** Tries every threshold that tells two rows apart. A tie goes to the one nearest to that of true probabilities. */
export function bestThreshold({ probabilities, happened, weights }: Claims, costRatio: number): BestThreshold {
  const order = range(weights.length)
    .filter((k) => weights[k] > 0)
    .sort((a, b) => probabilities[a] - probabilities[b]);
  const total = order.reduce((sum, k) => sum + weights[k], 0);
  const costAt = (threshold: number) =>
    order.reduce(
      (sum, k) => sum + weights[k] * (probabilities[k] >= threshold ? 1 - happened[k] : costRatio * happened[k]),
      0,
    ) / total;
  const ideal = 1 / (1 + costRatio);
  let best = { change: 0, low: 0, high: 0, distance: Math.max(ideal - probabilities[order[0]], 0) };
  for (let t = 0, change = 0; t < order.length; t++) {
    const k = order[t];
    const [low, high] = [probabilities[k], probabilities[order[t + 1]] ?? 1];
    change += weights[k] * (happened[k] ? costRatio : -1);
    const distance = Math.max(low - ideal, ideal - high, 0);
    if (low < high && (change - best.change || distance - best.distance) < 0) best = { change, low, high, distance };
  }
  const threshold = best.distance === 0 && ideal > best.low ? ideal : roundBetween(best.low, best.high);
  return { costRatio, threshold, cost: costAt(threshold), costAtHalf: costAt(0.5) };
}
