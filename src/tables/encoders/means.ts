// The means that stand in for missing numbers.
import { inStretches, type Work } from '../../data/work.js';
import type { Values } from '../encoding/findings.js';
import { type Counter, type Learnt, learnByCounting, ready } from './encoder.js';

/** Of each place in a list. Summed as differences from one value, so that a constant is filled with exactly that constant. */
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
    add: ({ values }) =>
      inStretches(rows?.length ?? values.length / width, width, (from, to) => {
        for (let i = from; i < to; i++) {
          for (let k = 0, at = (rows ? rows[i] : i) * width; k < width; k++, at++) {
            if (!Number.isFinite(values[at])) continue;
            if (known[k]++ === 0) origins[k] = values[at];
            sums[k] += values[at] - origins[k];
          }
        }
      }),
    term: () => ready(termOf(Array.from(origins, meanAt))),
  };
}

export function* learnMeans<Term>(cells: Values, width: number, termOf: (means: number[]) => Term): Work<Learnt<Term>> {
  function* relearn(rows: Int32Array): Work<Term> {
    return (yield* learnByCounting(cells, () => meanCounter(width, termOf, rows))).term;
  }
  return { ...(yield* learnByCounting(cells, () => meanCounter(width, termOf))), ...(!cells.isFull && { relearn }) };
}
