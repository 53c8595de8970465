import type { Matrix } from '../../data/matrix.js';
import { count } from '../../messages/wording.js';
import { allocate } from '../arrays.js';
import type { Chunks } from '../bytes.js';
import { Byte } from '../decimal.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import type { MatrixData } from '../types.js';
import { Scanner } from './scanner.js';
import { SparseRows } from './sparse.js';

/** Reads CLUTO: `rows columns nonzeros` and then `column value ...` a row, or `rows columns` and then all values. */
export async function readCluto(chunks: Chunks, job: Job): Promise<MatrixData> {
  const scanner = new Scanner();
  const sparse = new SparseRows();
  let dense: Float64Array | undefined;
  let [rows, cols, nonzeros, rowsRead] = [0, 0, 0, 0];

  function readSizes(): void {
    rows = scanner.size('rows', 1);
    cols = scanner.size('columns');
    const isDense = !scanner.nextField();
    nonzeros = isDense ? rows * cols : scanner.size('nonzeros');
    checkShape(rows, cols, nonzeros);
    job.checkFits((isDense ? 8 : 12) * nonzeros, 'a CLUTO file', 'as LIBSVM or .npy');
    if (isDense) dense = allocate(Float64Array, nonzeros);
  }

  function readSparseRow(): void {
    let last = -1;
    let ascending = true;
    while (scanner.nextField()) {
      const index = scanner.whole('the column', 1, cols) - 1;
      ascending &&= index > last;
      last = index;
      sparse.indices[sparse.size] = index;
      sparse.values[sparse.size++] = scanner.finite('the value');
    }
    const repeated = sparse.endRow(ascending);
    if (repeated >= 0) throw scanner.error(`column ${repeated + 1} is given twice`);
  }

  function readLine(): void {
    // A blank line is a row of zeros, where a sparse row is due.
    if (!scanner.nextField() && (dense || rowsRead === rows)) return;
    if (scanner.bytes[scanner.at] === Byte.Percent) return;
    if (rows === 0) readSizes();
    else if (rowsRead === rows)
      throw scanner.error(`there are more than the ${count(rows)} rows that the first line declares`);
    else {
      if (dense) for (let col = 0; col < cols; col++) dense[rowsRead * cols + col] = scanner.finite('a value');
      else readSparseRow();
      rowsRead++;
    }
    scanner.expectLineEnd();
  }

  await scanner.scan(chunks, readLine, (bytes) => dense ?? sparse.reserve(bytes, job.shareRead));
  if (rows === 0) throw badInput('the file has no rows');
  if (rowsRead < rows || (!dense && sparse.size !== nonzeros)) {
    const [declared, found] =
      rowsRead < rows ? [`${count(rows)} rows`, rowsRead] : [`${count(nonzeros)} nonzeros`, sparse.size];
    throw badInput(
      `the first line declares ${declared}, but there are ${count(found)}; if this is not CLUTO, set \`format\``,
    );
  }
  const X: Matrix = dense ? { rows, cols, values: dense } : sparse.matrix(cols);
  return { kind: 'matrix', format: 'cluto', X, indexBase: 1, notes: job.notes };
}
