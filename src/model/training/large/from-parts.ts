import { Pacer } from '../../../compute/pacer.js';
import { gather, range } from '../../../linalg/vector.js';
import { count, quote } from '../../../messages/wording.js';
import { type Encoding, type Term, termsIn, withTerms } from '../../../tables/encoding/encoding.js';
import { cellCounts, noFindings } from '../../../tables/encoding/findings.js';
import type { LearntTerms } from '../../../tables/encoding/learn.js';
import { findColumns } from '../../../tables/names.js';
import { partsOfTable } from '../../../tables/parts.js';
import { type Column, namesOf, type Skips, type Table } from '../../../tables/table.js';
import { takeTableRows } from '../../../tables/take-rows.js';
import type { SolverOptions } from '../../options/options.js';
import type { Tabular } from '../dataset.js';
import { labelledRows, learnColumns, namedColumns, type TableOptions, trainingOf } from '../from-table.js';
import { leakWarnings } from '../leaks.js';
import type { Unlabelled } from '../training.js';
import { allBut, encodedBlocks, encodedSource, type Pass } from './encoded.js';
import { hashOf } from './hash.js';
import { survey } from './survey.js';

/** Passes over the listed rows of a table. */
function passOver(table: Table, rows: Int32Array): Pass {
  return async function* (skips, pacer) {
    let next = 0;
    for await (const part of partsOfTable(table, skips)) {
      const [from, first] = [next, part.firstRow ?? 0];
      while (next < rows.length && rows[next] < first + part.rows) next++;
      const own = rows.slice(from, next).map((row) => row - first);
      if (own.length > 0) yield await pacer.run(takeTableRows(part, own));
      if (pacer.due) await pacer.pause();
    }
  };
}

/** The same table, which tells of each pass over it. */
export function withProgress(table: Table, onRead: SolverOptions['onRead']): Table {
  const { parts, rows } = table;
  if (!parts || !onRead) return table;
  let passes = 0;
  const read = async function* (skips?: Skips) {
    const pass = ++passes;
    let done = 0;
    for await (const part of parts.read(skips)) {
      done += part.rows;
      onRead({ pass, bytes: Math.round((parts.bytes * done) / rows), total: parts.bytes });
      yield part;
    }
  };
  return { ...table, parts: { ...parts, read } };
}

/** Learns anew from all rows what can be counted: means, categories and dates. It `isNarrow` if float32 holds every feature. */
async function recount({ encoding, terms }: LearntTerms, weights: Float64Array | undefined, pass: Pass, pacer: Pacer) {
  const [findings, counters] = [noFindings('the sample'), terms.map(({ counter }) => counter?.())];
  const counted = termsIn(encoding).flatMap((it, k) => (counters[k] ? { ...it, counter: counters[k] } : []));
  let [isNarrow, first] = [true, 0];
  for await (const table of pass(allBut(encoding, counted), pacer)) {
    for (const { term, encoder, reads, counter } of counted) {
      const columns = reads.map((at) => table.columns[at]);
      const cells = await pacer.run(encoder.read(term, columns, { ...findings, table, missing: encoding.missing }));
      isNarrow &&= !(Object(cells).values instanceof Float64Array);
      await pacer.run(counter.add(cells, weights?.subarray(first, first + table.rows)));
    }
    first += table.rows;
  }
  const final: Term[] = [];
  for (const [k, { term }] of terms.entries()) final.push(counters[k] ? await pacer.run(counters[k].term()) : term);
  const levels = new Map(counted.map(({ term, counter }) => [term.name, counter.levels?.()]));
  return { encoding: withTerms(encoding, final), findings, levels, isNarrow };
}

/** For each row of a sample, its place among `rows`, or −1. Both ascend. */
function placesAmong({ origins, rows: size }: Table, rows: Int32Array): Int32Array {
  let next = 0;
  return range(size).map((k) => {
    const row = origins?.[k] ?? k;
    while (rows[next] < row) next++;
    return rows[next] === row ? next : -1;
  });
}

/** Options with a value for each feature need to know only a column's kind and its distinct texts. */
function withoutCells(column: Column, levels?: string[]): Column {
  if (column.kind === 'text') return { ...column, codes: new Int32Array(0), levels: levels ?? column.levels };
  return column.kind === 'unread' ? column : { ...column, values: new Float64Array(0) };
}

function sampleNote(
  { encoding, terms: learnt }: LearntTerms,
  { columns, rows: sampled }: Table,
  rows: number,
): string[] {
  if (sampled === rows || termsIn(encoding).every(({ reads }) => columns[reads[0]].kind === 'list')) return [];
  const terms = learnt.some(({ counter }) => !counter) ? ', and the terms of free text were chosen,' : '';
  const rowsUsed = `a random ${count(sampled)} of the ${count(rows)} rows`;
  return [`the kind of each column was judged${terms} from ${rowsUsed}; a larger \`memory\` takes more`];
}

export async function fromParts(
  data: Tabular,
  options: TableOptions & Pick<SolverOptions, 'memory' | 'onRead'>,
  pacer: Pacer,
): Promise<Unlabelled> {
  const table = withProgress(data.table, options.onRead);
  const { store } = table.parts ?? {};
  const named = Object.entries({ target: options.target, ...namedColumns(data, options) });
  const inFull = new Set(named.flatMap(([option, list]) => findColumns(namesOf(table), list, option)));
  const { whole, sample: drawn, widths } = await survey(table, inFull, options.memory, pacer);
  const labelled = await pacer.run(labelledRows({ ...data, table: whole }, options, drawn));
  const { rows } = labelled;
  const pass = passOver(table, rows);
  const among = placesAmong(drawn, rows);
  let sample = await pacer.run(
    takeTableRows(
      drawn,
      range(drawn.rows).filter((k) => among[k] >= 0),
    ),
  );
  // If most rows have no target, the sample is drawn again from those that have.
  if (sample.rows < Math.min(rows.length, drawn.rows / 2))
    sample = (await survey(table, new Set(), options.memory, pacer, (skips) => pass(skips, pacer))).sample;
  const withWidth = (it: Column) =>
    it.kind === 'list' ? { ...it, width: widths.get(it.name) ?? it.width, values: new Float64Array(0) } : it;
  sample = { ...sample, columns: sample.columns.map(withWidth) };
  const places = placesAmong(sample, rows);
  const weights = labelled.weights && gather(labelled.weights, places);
  const draft = await pacer.run(learnColumns({ ...labelled, table: sample, weights }, options));
  const warnings = await pacer.run(leakWarnings(draft.terms, sample, labelled.target.y, weights, places));
  const { encoding, findings, levels, isNarrow } = await recount(draft, labelled.weights, pass, pacer);
  const encode = (own: Encoding, isFloat32 = false) => {
    const blocks = encodedBlocks(pass, own, pacer);
    return store
      ? store(JSON.stringify([own, hashOf(rows)]), blocks)
      : encodedSource(blocks, encodedBlocks(passOver(data.table, rows), own, new Pacer()), rows.length, isFloat32);
  };
  const X = await encode(encoding, isNarrow);

  const isNoted = (name: string) => draft.notes.some((note) => note.includes(`: column ${quote(name)} has`));
  const unforeseen = [...findings.remarks].filter(([name]) => !isNoted(name)).map(([, remark]) => remark);
  const notes = [...sampleNote(draft, sample, rows.length), ...draft.notes, ...unforeseen.slice(0, 10)];
  const columns = labelled.table.columns.map((column, at) =>
    inFull.has(at) ? column : withoutCells(sample.columns[at], levels.get(column.name)),
  );
  const cells = { sample, places, terms: draft.terms, encode };
  const learnt = { encoding, imputed: cellCounts(findings.imputed), notes, warnings };
  return trainingOf({ ...labelled, table: { ...labelled.table, columns } }, learnt, { X, cells }, table.rows);
}
