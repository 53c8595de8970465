import { Pacer } from '../../src/compute/pacer.js';
import type { Preview, Source } from '../protocol.js';
import { firstCells } from './cells.js';
import { understandColumns } from './columns.js';
import type { Context } from './context.js';
import { load } from './sources.js';

const SHOWN_ROWS = 10;

/** Loads a source, and gives its shape and its first rows. */
export async function preview(source: Source, context: Context): Promise<Preview> {
  const data = await load(source, context);
  const shown = { kind: data.kind, format: data.format, notes: data.notes, columns: firstCells(data, SHOWN_ROWS) };
  if (data.kind === 'matrix') {
    const { X, y } = data;
    return { ...shown, rows: X.rows, width: X.cols, entries: X.values.length, hasLabels: !!y, understood: [] };
  }
  const [rows, width] = [data.table.rows, data.table.columns.length];
  const onColumn = (at: number) => context.stage('Looking at the columns', undefined, at / width);
  const understood = await new Pacer(context.signal).run(understandColumns(data.table, onColumn));
  return { ...shown, rows, width, entries: rows * width, hasLabels: true, understood };
}
