// Rows that may be correlated with each other, for clustered standard errors (Liang and Zeger, 1986).
import { invalid } from '../../data/input.js';
import type { RowKeys } from '../options/options.js';
import type { Training } from '../training/training.js';
import { keysOf } from '../tuning/row-keys.js';

export interface Clusters {
  /** Each row's, counted from 0. Rows of no weight count for none. */
  codes: Int32Array;
  count: number;
}

export function clustersOf(given: RowKeys, training: Training): Clusters {
  const known = new Map<number | string, number>();
  const codes = Int32Array.from(keysOf('clusters', given, training).values, (key, row) => {
    if (training.weights?.[row] !== 0 && !known.has(key)) known.set(key, known.size);
    return known.get(key) ?? 0;
  });
  if (known.size < 2) throw invalid('`clusters` needs two clusters or more, but all the rows are in one');
  return { codes, count: known.size };
}
