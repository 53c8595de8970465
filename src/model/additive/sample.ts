// The cells of the rows that the search sees, if those are not all the rows of a table in memory.
import type { Pacer } from '../../compute/pacer.js';
import { forEachInRow } from '../../data/matrix.js';
import { copyOfRows } from '../../data/subset.js';
import { lowerBound } from '../../linalg/vector.js';
import { type Encoding, termsIn } from '../../tables/encoding/encoding.js';
import { takeTableRows } from '../../tables/take-rows.js';
import type { Cells, Training } from '../training/training.js';

/** `terms` is empty if the cells that they were learnt from are those of other rows. */
export async function sampleOf(
  X: Training['X'],
  encoding: Encoding,
  cells: Cells,
  rows: Int32Array,
  pacer: Pacer,
): Promise<Pick<Cells, 'sample' | 'terms'>> {
  const { places } = cells;
  if (!places && rows.length === X.rows) return cells;
  // A large table's sample leaves out the numbers in its lists, which its matrix has.
  const given = cells.sample.columns.map((it) => (places && it.kind === 'list' ? { ...it, width: 0 } : it));
  const own = places ? rows.map((row) => lowerBound(places, row)) : rows;
  const taken = await pacer.run(takeTableRows({ ...cells.sample, columns: given }, own));
  const columns = [...taken.columns];
  const lists = termsIn(encoding).filter(
    ({ term, reads }) => places && term.role === 'list' && columns[reads[0]].kind === 'list',
  );
  const matrix = lists.length > 0 ? await copyOfRows(X, rows) : undefined;
  for (const { term, reads, first, end } of lists) {
    const [width, values] = [end - first, new Float64Array(rows.length * (end - first))];
    for (let row = 0; matrix && row < rows.length; row++) {
      forEachInRow(matrix, row, (j, value) => {
        if (j >= first && j < end) values[row * width + j - first] = value;
      });
    }
    columns[reads[0]] = { kind: 'list', name: term.name, width, values };
  }
  return { sample: { ...taken, columns }, terms: [] };
}
