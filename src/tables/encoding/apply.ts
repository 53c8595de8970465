// Turns a table into the matrix that an encoding describes.
import type { Matrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { missingTokens } from '../hints.js';
import { emptyColumn, type Table } from '../table.js';
import { assemble, type Block } from './blocks.js';
import { type Encoding, termsIn } from './encoding.js';
import { cellCounts, inWords, noFindings } from './findings.js';
import { matchColumns } from './match.js';

export interface Encoded {
  X: Matrix;
  /** The places of the target columns, if the table has them. */
  targets?: number[];
  /** The place of the column that held the row weights, or −1. */
  weights: number;
  /** What was imputed or not known, and how the columns were matched. */
  notes: string[];
}

/** The parts of one table share their `findings`, so the notes of the last cover them all. The table may lack a column that `isOptional`. */
export function* applyEncoding(
  encoding: Encoding,
  table: Table,
  findings = noFindings(),
  isOptional?: (name: string) => boolean,
): Work<Encoded> {
  const terms = termsIn(encoding);
  const { places, targets, notes } = matchColumns(encoding, terms, table, isOptional);
  const weights = places[encoding.columns.findIndex(({ role }) => role === 'weights')] ?? -1;
  const context = { ...findings, table, missing: missingTokens(encoding.missing, table.hints?.missing) };
  const blocks: Block[] = [];
  for (const { term, encoder, reads } of terms) {
    const columns = reads.map((at) => table.columns[places[at]] ?? emptyColumn(encoding.columns[at].name, table.rows));
    blocks.push(...(yield* encoder.blocks(term, yield* encoder.read(term, columns, context), context)));
  }
  notes.push(
    ...context.remarks.values(),
    ...inWords(cellCounts(context.imputed), 'imputed'),
    ...inWords(cellCounts(context.unseen), 'found a category unseen in training in'),
  );
  return { X: yield* assemble(blocks, table.rows), targets, weights, notes };
}
