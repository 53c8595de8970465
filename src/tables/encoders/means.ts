// The means that stand in for missing numbers.
import { inStretches, type Work } from '../../data/work.js';
import type { Context, Values } from '../encoding/findings.js';
import { type Counter, type Learnt, learnByCounting, ready } from './encoder.js';

/** Weighted, and of each place in a list. Summed as differences from one value, so that a constant is filled with exactly that constant. */
export function meanCounter<Term>(
  width: number,
  termOf: (means: number[]) => Term,
  rows?: Int32Array,
): Counter<Term, Values> {
  const [origins, sums, known] = [0, 1, 2].map(() => new Float64Array(width));
  const meanAt = (origin: number, k: number) => {
    const mean = origin + sums[k] / known[k];
    return (Number.isFinite(mean) ? mean : origin) + 0; // JSON has no negative zero.
  };
  return {
    add: ({ values }, weights) =>
      inStretches(rows?.length ?? values.length / width, width, (from, to) => {
        for (let i = from; i < to; i++) {
          const row = rows ? rows[i] : i;
          const weight = weights ? weights[row] : 1;
          for (let k = 0, at = row * width; k < width && weight > 0; k++, at++) {
            if (!Number.isFinite(values[at])) continue;
            if (known[k] === 0) origins[k] = values[at];
            known[k] += weight;
            sums[k] += weight * (values[at] - origins[k]);
          }
        }
      }),
    term: () => ready(termOf(Array.from(origins, meanAt))),
  };
}

export function* learnMeans<Term>(
  cells: Values,
  width: number,
  termOf: (means: number[]) => Term,
  { weights }: Context,
): Work<Learnt<Term>> {
  function* relearn(rows: Int32Array): Work<Term> {
    return (yield* learnByCounting(cells, () => meanCounter(width, termOf, rows), weights)).term;
  }
  return {
    ...(yield* learnByCounting(cells, () => meanCounter(width, termOf), weights)),
    ...(!cells.isFull && { relearn }),
  };
}
