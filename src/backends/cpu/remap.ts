import { address } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import type { Matrix } from '../../data/matrix.js';
import type { ColumnMapping } from '../../problem/column-mapping.js';
import { StoredMatrix } from './matrix.js';
import { mapRows } from './pass.js';

export interface Changes {
  unitRows?: boolean;
  mapping?: ColumnMapping;
}

/** Scales the rows of a matrix in the machine to unit length, or maps its columns, or does the one and then the other. */
export async function remapRows(machine: Machine, view: Matrix, { unitRows, mapping }: Changes): Promise<void> {
  if (!unitRows && !mapping) return;
  await machine.scoped(async (scope) => {
    const matrix = new StoredMatrix(scope, view);
    if (unitRows) await mapRows(machine, { matrix }, (from, to) => ['normalizeRows', matrix.address, from, to]);
    if (!mapping) return;
    const [shift, scale] = [mapping.shift, mapping.scale].map((values) => address(scope.floats(values)));
    await mapRows(machine, { matrix }, (from, to) => ['shiftAndScale', matrix.address, from, to, shift, scale]);
  });
}
