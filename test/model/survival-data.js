import { Random } from '../../src/data/random.js';
import { sample, sum } from './support.js';

/** Follow-up with tied times, late entry, three strata, weights and offsets; and a rating from 1 to 4. */
export function cohort({ rows = 80, cols = 4, seed = 1 } = {}) {
  const random = new Random(seed);
  const { X, values } = sample({ rows, cols, seed });
  const time = values.map((value) => 1 + Math.floor(-8 * Math.log(1 - random.uniform()) * Math.exp(-value / 4)));
  const each = (value) => X.map((_, i) => value(i));
  return {
    X,
    time,
    y: each(() => Number(random.uniform() < 0.7)),
    start: each((i) => (random.below(2) === 0 ? 0 : random.below(time[i]))),
    strata: each(() => 'abc'[random.below(3)]),
    weights: each((i) => (i < 20 ? 1 : 1 + 2 * random.uniform())),
    offsets: each(() => random.normal() / 2),
    rating: values.map((value) => [-2, 0.5, 2].filter((cut) => value + 2 * random.normal() > cut).length + 1),
  };
}

export const pick = (data, ...fields) => Object.fromEntries(['X', 'y', 'time', ...fields].map((it) => [it, data[it]]));

export const isAtRisk = ({ time, start, strata }, row, event) =>
  strata?.[row] === strata?.[event] && time[row] >= time[event] && (start?.[row] ?? -1) < time[event];

/** The mean negative log partial likelihood, straight from its definition. The least weight of an event must be 1. */
export function partialLoss(data, scores, ties = 'efron') {
  const { y, time, weights = y.map(() => 1) } = data;
  const rows = [...y.keys()].filter((i) => weights[i] > 0);
  const riskOf = (list, base) => sum(list.map((j) => weights[j] * Math.exp(scores[j] - base)));
  const terms = rows
    .filter((i) => y[i])
    .map((i) => {
      const atRisk = rows.filter((j) => isAtRisk(data, j, i));
      const tied = atRisk.filter((j) => y[j] && time[j] === time[i]);
      const top = Math.max(...atRisk.map((j) => scores[j]));
      const others = riskOf(
        atRisk.filter((j) => !tied.includes(j)),
        top,
      );
      const part = ties === 'efron' ? 1 - tied.indexOf(i) / tied.length : 1;
      const weight = sum(tied.map((j) => weights[j])) / tied.length;
      return weight * (top + Math.log(others + part * riskOf(tied, top))) - weights[i] * scores[i];
    });
  return sum(terms) / sum(weights);
}
