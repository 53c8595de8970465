import type { Pacer } from '../../compute/pacer.js';
import type { Matrix } from '../../data/matrix.js';
import { stretchEnd } from '../../data/row-source.js';
import { normalizeRows, shiftAndScale } from '../../data/scaling.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';

/** Entries at a time, so that the second change finds them in the cache. */
const STRETCH = 2 ** 16;

/** Scales the rows to unit length, or maps the columns, or does the one and then the other. */
export async function remapRows(
  X: Matrix,
  pacer: Pacer,
  { unitRows, mapping }: { unitRows?: boolean; mapping?: ColumnMapping },
): Promise<void> {
  for (let from = 0, to = 0; from < X.rows && (unitRows || mapping); from = to) {
    to = stretchEnd(X, from, STRETCH);
    if (unitRows) normalizeRows(X, from, to);
    if (mapping) shiftAndScale(X, from, to, mapping.shift, mapping.scale);
    if (pacer.due) await pacer.pause();
  }
}
