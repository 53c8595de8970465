// Training data from a table that comes in parts. A sample says what each column is, a second pass counts what the
// encoding needs on all rows, and then the parts are encoded one by one. docs/tables.md describes this.
import type { MemorySize } from '../../../compute/budget.js';
import { Pacer } from '../../../compute/pacer.js';
import { isSparse } from '../../../data/matrix.js';
import { range } from '../../../linalg/vector.js';
import { count, quote } from '../../../messages/wording.js';
import { applyEncoding, cellCounts } from '../../../tables/encoding/apply.js';
import { type Encoding, isFeature } from '../../../tables/encoding/encoding.js';
import { Refinement, sampleFindings } from '../../../tables/encoding/refine.js';
import { findColumns } from '../../../tables/names.js';
import { partsOfTable } from '../../../tables/parts.js';
import { type Column, namesOf, type Table } from '../../../tables/table.js';
import { takeTableRows } from '../../../tables/take-rows.js';
import type { Tabular } from '../dataset.js';
import { labelledRows, learnColumns, namedColumns, type TableOptions, trainingOf } from '../from-table.js';
import type { Unlabelled } from '../training.js';
import { type Blocks, blockSource, RowStarts } from './block-source.js';
import { hashOf } from './hash.js';
import { survey } from './survey.js';

type Pass = (skips: (at: number) => boolean, pacer: Pacer) => AsyncGenerator<Table>;

/** Passes over the listed rows of a table. */
function passOver(table: Table, rows: Int32Array): Pass {
  return async function* (skips, pacer) {
    const skipped = new Set(namesOf(table).filter((_, at) => skips(at)));
    let next = 0;
    for await (const part of partsOfTable(table, (name) => skipped.has(name))) {
      const [from, first] = [next, part.firstRow ?? 0];
      while (next < rows.length && rows[next] < first + part.rows) next++;
      const own = rows.slice(from, next).map((row) => row - first);
      if (own.length > 0) yield await pacer.run(takeTableRows(part, own));
      if (pacer.due) await pacer.pause();
    }
  };
}

function encodedBlocks(pass: Pass, encoding: Encoding, pacer: Pacer): Blocks {
  return async function* () {
    const findings = sampleFindings(encoding);
    for await (const part of pass((at) => !isFeature(encoding.columns[at]), pacer))
      yield (await pacer.run(applyEncoding(encoding, part, findings))).X;
  };
}

/** A source that encodes the parts anew in each pass. Only sparse rows need a pass to find their lengths. */
async function encodedSource(pass: Pass, encoding: Encoding, rows: number, isNarrow: boolean, pacer: Pacer) {
  const found = new RowStarts();
  let cols = 0;
  for await (const X of encodedBlocks(pass, encoding, pacer)()) {
    cols = X.cols;
    if (!isSparse(X)) break;
    found.add(X);
  }
  const starts = found.all();
  return blockSource({ rows, cols, float32: isNarrow && !starts, starts }, encodedBlocks(pass, encoding, new Pacer()));
}

/** The rows of the sample that are among `rows`. Both ascend. */
function sampledAmong({ origins, rows: size }: Table, rows: Int32Array): Int32Array {
  let next = 0;
  return range(size).filter((k) => {
    const row = origins?.[k] ?? k;
    while (rows[next] < row) next++;
    return rows[next] === row;
  });
}

/** Options with a value for each feature need to know only a column's kind and its distinct texts. */
function withoutCells(column: Column, levels?: string[]): Column {
  if (column.kind === 'text') return { ...column, codes: new Int32Array(0), levels: levels ?? column.levels };
  return column.kind === 'unread' ? column : { ...column, values: new Float64Array(0) };
}

function sampleNote({ columns }: Encoding, sampled: number, rows: number): string[] {
  if (sampled === rows || columns.every((column) => !isFeature(column) || column.role === 'list')) return [];
  const terms = columns.some(({ role }) => role === 'text') ? ', and the terms of free text were chosen,' : '';
  const rowsUsed = `a random ${count(sampled)} of the ${count(rows)} rows`;
  return [`the kind of each column was judged${terms} from ${rowsUsed}; a larger \`memory\` takes more`];
}

export async function fromParts(
  data: Tabular,
  options: TableOptions & { memory?: MemorySize },
  pacer: Pacer,
): Promise<Unlabelled> {
  const { table } = data;
  const { store } = table.parts ?? {};
  const lists = Object.entries({ target: options.target, ...namedColumns(data, options) });
  const inFull = new Set(lists.flatMap(([option, list]) => findColumns(namesOf(table), list, option)));
  const { whole, sample: drawn, widths } = await survey(table, inFull, options.memory, pacer);
  const labelled = await pacer.run(labelledRows({ ...data, table: whole }, options, drawn));
  const { rows, roles } = labelled;
  const sample = await pacer.run(takeTableRows(drawn, sampledAmong(drawn, rows)));
  const { encoding: draft, notes } = await pacer.run(learnColumns(sample, roles, options, labelled.notes));
  for (const column of draft.columns)
    if (column.role === 'list') column.fill = new Array(widths.get(column.name)).fill(0);

  const pass = passOver(table, rows);
  const refinement = new Refinement(draft);
  let isNarrow = draft.columns.every(({ role }) => role !== 'number' && role !== 'date');
  for await (const part of pass((at) => !refinement.counts(at), pacer)) {
    isNarrow &&= part.columns.every(
      (it, at) => !refinement.counts(at) || it.kind !== 'list' || it.values.BYTES_PER_ELEMENT === 4,
    );
    await pacer.run(refinement.add(part));
  }
  const encoding = await pacer.run(refinement.encoding());
  const X = await (store
    ? store(JSON.stringify([encoding, hashOf(rows)]), encodedBlocks(pass, encoding, pacer))
    : encodedSource(pass, encoding, rows.length, isNarrow, pacer));

  const { remarks, imputed } = refinement.findings;
  const isNoted = (name: string) => notes.some((note) => note.includes(`column ${quote(name)}`));
  const unforeseen = [...remarks].filter(([name]) => !isNoted(name)).map(([, remark]) => remark);
  const columns = labelled.table.columns.map((column, at) =>
    inFull.has(at) ? column : withoutCells(sample.columns[at], refinement.levelsOf(at)),
  );
  const learnt = {
    encoding,
    X,
    imputed: cellCounts(imputed),
    notes: [...sampleNote(encoding, sample.rows, rows.length), ...notes, ...unforeseen.slice(0, 10)],
  };
  return trainingOf({ ...labelled, table: { ...labelled.table, columns } }, learnt, table.rows);
}
