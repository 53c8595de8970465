// A part of a matrix in blocks, copied into the first memory.
import { Scope } from '../../compute/arena.js';
import type { Matrix } from '../../data/matrix.js';
import { rowStart } from '../../data/row-source.js';
import { placeRows } from '../../data/subset.js';
import { CpuBackend } from '../cpu/backend.js';
import { StoredMatrix } from '../cpu/matrix.js';
import { copyColumns, copyRows } from '../cpu/selection.js';
import { type Blocked, eachPiece, type Piece } from './pieces.js';

/** How many entries some sparse columns have is only estimated, so a copy has this much more room. */
const HEADROOM = 1.25;

export interface Selection {
  /** Ascending, both. */
  readonly list?: Int32Array;
  readonly features?: Int32Array;
}

async function select({ host, scope, list }: Piece, features?: Int32Array): Promise<Matrix> {
  const rows = list ? await copyRows(host, scope, list) : host.view;
  if (!features) return rows;
  const narrowed = new CpuBackend(scope, new StoredMatrix(scope, rows), host.rows, host.columns);
  return (await copyColumns(narrowed, scope, features)).view;
}

function expectedEntries({ matrix }: Blocked, { list, features }: Selection): number {
  const { rows } = matrix.shape;
  const inRows = list ? list.reduce((total, row) => total + matrix.entriesIn(row, row + 1), 0) : matrix.entries;
  if (!features) return inRows;
  if (!matrix.sparse) return (list?.length ?? rows) * features.length;
  const share = (matrix.probe(features).entries * rows) / Math.max(matrix.entries, 1);
  return Math.min(Math.ceil(HEADROOM * share * inRows) + 2 ** 16, inRows);
}

/** The copy lies in a scope of its own. */
export async function copyPart(backend: Blocked, selection: Selection): Promise<StoredMatrix> {
  const { machine, shape } = backend.matrix;
  const { list, features } = selection;
  const [rows, cols] = [list?.length ?? shape.rows, features?.length ?? shape.cols];
  for (let entries = expectedEntries(backend, selection); ; ) {
    const copy = StoredMatrix.allocate(new Scope(machine.arena), { ...shape, rows, cols, entries });
    let found = 0;
    await eachPiece(backend, list, async (piece) => {
      const part = await select(piece, features);
      const end = found + rowStart(part, part.rows);
      if (end <= entries) placeRows(part, 0, part.rows, copy.view, piece.from, found);
      found = end;
    });
    if (found <= entries) return copy;
    copy.scope.close();
    entries = found;
  }
}
