// The first pass over a large table: a sample of its rows, and all cells of the few columns that are no features.
import { budgetOf, type MemorySize } from '../../../compute/budget.js';
import type { Pacer } from '../../../compute/pacer.js';
import { clashOf, concatTables } from '../../../tables/concat.js';
import { partsOfTable } from '../../../tables/parts.js';
import { RowSample } from '../../../tables/sample.js';
import {
  type Column,
  emptyColumn,
  hasNoValues,
  type ListColumn,
  type Skips,
  type Table,
} from '../../../tables/table.js';

/** Learning from a sample takes several times its size. */
const SAMPLE = { share: 1 / 32, mostBytes: 2 ** 26 };

export interface Survey {
  /** Every row, with cells only in the columns that were asked for. */
  whole: Table;
  /** A column of lists has one zero in each row here, since its kind is known without a sample. */
  sample: Table;
  /** The length of the lists in each such column. */
  widths: Map<string, number>;
}

/** `parts` makes a pass over the table, or over some of its rows. */
export async function survey(
  table: Table,
  inFull: Set<number>,
  memory: MemorySize | undefined,
  pacer: Pacer,
  parts = (skips: Skips) => partsOfTable(table, skips),
): Promise<Survey> {
  const budget = Math.min(table.parts?.budget ?? Infinity, budgetOf(memory));
  const sample = new RowSample(Math.min(SAMPLE.share * budget, SAMPLE.mostBytes));
  const lists = new Map<string, ListColumn>();
  const pieces: Table[] = [];
  const forSample = (column: Column, part: Table): Column => {
    const { name } = column;
    if (column.kind === 'list' && !lists.has(name) && !hasNoValues(column))
      lists.set(name, { ...column, values: new Float64Array(0) });
    const known = lists.get(name);
    const fault = column.kind === 'unread' ? column.fault : known && clashOf(known, column, part);
    if (fault) return { kind: 'unread', name, fault };
    if (known) return { kind: 'list', name, width: 1, values: new Float32Array(part.rows) };
    return column.kind === 'list' ? emptyColumn(name, part.rows) : column;
  };
  const needed = new Set([...inFull].map((at) => table.columns[at].name));
  for await (const part of parts((name) => lists.has(name) && !needed.has(name))) {
    // A copy, since a part's arrays may all lie in one buffer.
    pieces.push(await pacer.run(concatTables([{ ...part, columns: [...inFull].map((at) => part.columns[at]) }])));
    await pacer.run(sample.add({ ...part, kept: undefined, columns: part.columns.map((it) => forSample(it, part)) }));
    if (pacer.due) await pacer.pause();
  }
  const joined = await pacer.run(concatTables(pieces));
  const columns = [...table.columns];
  for (const [k, at] of [...inFull].entries()) columns[at] = joined.columns[k];
  return {
    whole: { ...joined, columns },
    sample: await pacer.run(sample.table()),
    widths: new Map([...lists].map(([name, { width }]) => [name, width])),
  };
}
