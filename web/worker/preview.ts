// The shape of some data, its first rows, and what its columns hold.
import { budgetOf } from '../../src/compute/budget.js';
import { Pacer } from '../../src/compute/pacer.js';
import { shapeOf } from '../../src/data/row-source.js';
import { copyOfRows } from '../../src/data/subset.js';
import { withHints } from '../../src/io/read.js';
import type { LargeData, TableData } from '../../src/io/types.js';
import { range } from '../../src/linalg/vector.js';
import { count } from '../../src/messages/wording.js';
import { isLarge } from '../../src/model/training/dataset.js';
import { withProgress } from '../../src/model/training/large/from-parts.js';
import { survey } from '../../src/model/training/large/survey.js';
import { isMissing, listedAs } from '../../src/tables/cells/numbers.js';
import { missingTokens } from '../../src/tables/hints.js';
import { partsOfTable } from '../../src/tables/parts.js';
import type { Column, Table, TableParts } from '../../src/tables/table.js';
import type { Cells, Preview, Source, Understanding } from '../protocol.js';
import { columnCells, matrixCells } from './cells.js';
import { understandColumns } from './columns.js';
import type { Context } from './context.js';
import { firstPart, load } from './sources.js';

const SHOWN_ROWS = 10;

type Content = Omit<Preview, 'kind' | 'format' | 'budget'>;

/** A cell is shown as missing only if a model takes it so. */
async function firstCells(table: Table, understood: Understanding[]): Promise<Cells[]> {
  const isListed = listedAs(missingTokens(table.hints?.missing));
  const lacks = (cell: string, at: number) => isListed(cell) || (understood[at].kind !== 'category' && isMissing(cell));
  for await (const { columns, rows } of partsOfTable(table))
    return columns.map((column, at) => {
      const { name, cells } = columnCells(column, Math.min(rows, SHOWN_ROWS));
      return { name, cells: cells.map((cell) => (cell && lacks(cell, at) ? undefined : cell)) };
    });
  return [];
}

/** A change in how a column is read must not cost another pass. */
const samples = new WeakMap<TableParts, Table>();

/** The rows from which a fit judges the columns: all of them, or a sample of a large table. */
async function judgedRows(table: Table, context: Context): Promise<Table> {
  const { parts, hints } = table;
  if (!parts) return table;
  if (!samples.has(parts)) {
    const { sample, widths } = await survey(
      withProgress(table, context.onRead),
      new Set(),
      parts.budget,
      new Pacer(context.signal),
    );
    const restored = (it: Column) => (it.kind === 'list' ? { ...it, width: widths.get(it.name) ?? 0 } : it);
    samples.set(parts, { ...sample, columns: sample.columns.map(restored) });
  }
  return { ...(samples.get(parts) as Table), hints };
}

async function tableContent({ table, notes, sheet, sheets }: TableData, context: Context): Promise<Content> {
  const [rows, width] = [table.rows, table.columns.length];
  const stage = (at?: number) => context.stage('Looking at the columns', undefined, at && at / width);
  stage();
  const judged = await judgedRows(table, context);
  const understood = await new Pacer(context.signal).run(understandColumns(judged, stage));
  const sampled = `what the columns hold is told from a random ${count(judged.rows)} of the rows`;
  return {
    rows,
    width,
    entries: rows * width,
    hasLabels: true,
    decimal: table.decimal,
    sheet,
    sheets,
    columns: await firstCells(table, understood),
    understood,
    notes: judged.rows < rows ? [...notes, sampled] : notes,
  };
}

async function matrixContent(data: Exclude<LargeData, TableData>): Promise<Content> {
  const { rows, cols: width, entries } = shapeOf(data.X);
  const X = await copyOfRows(data.X, range(Math.min(rows, SHOWN_ROWS)));
  const columns = matrixCells({ ...data, X }, SHOWN_ROWS);
  return { rows, width, entries, hasLabels: data.y !== undefined, columns, understood: [], notes: data.notes };
}

async function previewOf(data: LargeData, source: Source, context: Context): Promise<Preview> {
  const content = await (data.kind === 'table' ? tableContent(data, context) : matrixContent(data));
  const budget = isLarge(data) ? Math.floor(budgetOf(source.reading.memory)) : undefined;
  return { kind: data.kind, format: data.format, budget, ...content };
}

export async function preview(source: Source, context: Context): Promise<Preview> {
  for await (const part of firstPart(source, context)) {
    const first = await previewOf(withHints(part, source.reading), source, context);
    context.tell({ kind: 'glance', preview: { ...first, isGlance: true } });
  }
  return previewOf(await load(source, context), source, context);
}
