// A table's rows under an encoding, a part at a time.
import { budgetOf } from '../../../compute/budget.js';
import { Pacer } from '../../../compute/pacer.js';
import { isSparse } from '../../../data/matrix.js';
import type { Design } from '../../../data/row-source.js';
import { range } from '../../../linalg/vector.js';
import { applyEncoding } from '../../../tables/encoding/apply.js';
import { type Encoding, termsIn } from '../../../tables/encoding/encoding.js';
import { noFindings } from '../../../tables/encoding/findings.js';
import type { Skips, Table } from '../../../tables/table.js';
import { takeTableRows } from '../../../tables/take-rows.js';
import type { SolverOptions } from '../../options/options.js';
import { type Blocks, blockSource, RowStarts } from './block-source.js';

export type Pass = (skips: Skips, pacer: Pacer) => AsyncGenerator<Table>;

export function allBut(encoding: Encoding, terms = termsIn(encoding)): Skips {
  const names = new Set(terms.flatMap(({ reads }) => reads.map((at) => encoding.columns[at].name)));
  // A field of records is read for the sake of its inner columns.
  for (const name of names)
    for (let at = name.indexOf('.'); at > 0; at = name.indexOf('.', at + 1)) names.add(name.slice(0, at));
  return (name) => !names.has(name);
}

export function encodedBlocks(pass: Pass, encoding: Encoding, pacer: Pacer): Blocks {
  return async function* () {
    const findings = noFindings('the sample');
    for await (const part of pass(allBut(encoding), pacer))
      yield (await pacer.run(applyEncoding(encoding, part, findings))).X;
  };
}

/** A source that encodes the parts anew in each pass. Sparse rows need a `first` pass, to find their lengths. */
export async function encodedSource(first: Blocks, later: Blocks, rows: number, isNarrow: boolean) {
  const found = new RowStarts();
  let cols = 0;
  for await (const X of first()) {
    cols = X.cols;
    if (!isSparse(X)) break;
    found.add(X);
  }
  const starts = found.all();
  return blockSource({ rows, cols, float32: isNarrow && !starts, starts }, later);
}

/** A table in memory is encoded this many rows at a time, if its first rows show that its matrix would take more than
 * this share of the budget, or so many bytes. */
const WHOLE = { rows: 2 ** 12, probe: 256, share: 1 / 4, bytes: 2 ** 28 };

export async function encodeWhole(
  table: Table,
  encoding: Encoding,
  { memory, signal }: Pick<SolverOptions, 'memory' | 'signal'>,
): Promise<Design> {
  const pacer = new Pacer(signal);
  const inParts: Pass = async function* (_, own) {
    for (let first = 0; first < table.rows; first += WHOLE.rows)
      yield await own.run(
        takeTableRows(
          table,
          range(Math.min(WHOLE.rows, table.rows - first)).map((k) => first + k),
        ),
      );
  };
  const { X } = await pacer.run(
    applyEncoding(
      encoding,
      await pacer.run(takeTableRows(table, range(Math.min(WHOLE.probe, table.rows)))),
      noFindings('the sample'),
    ),
  );
  if ((12 * X.values.length * table.rows) / X.rows <= Math.min(WHOLE.share * budgetOf(memory), WHOLE.bytes))
    return (await pacer.run(applyEncoding(encoding, table))).X;
  return encodedSource(
    encodedBlocks(inParts, encoding, pacer),
    encodedBlocks(inParts, encoding, new Pacer()),
    table.rows,
    false,
  );
}
