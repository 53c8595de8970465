// Learns an encoding from a training table, and gives its matrix: for all rows, or as learnt from some of them.
import type { Design } from '../../data/row-source.js';
import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { learnCategories } from '../encoders/category.js';
import { learnDates } from '../encoders/date.js';
import type { Learnt } from '../encoders/encoder.js';
import { learnLists } from '../encoders/list.js';
import { learnNumbers } from '../encoders/number.js';
import { learnTags } from '../encoders/tags.js';
import { type PlainColumn, readable, type Table } from '../table.js';
import type { Block } from './blocks.js';
import { designOf } from './design.js';
import { type EncodedColumn, type Encoding, encoderOf, type Term, withTerms } from './encoding.js';
import { type CellCount, type Context, cellCounts, noFindings } from './findings.js';
import { type Kind, kindOf } from './infer.js';
import type { Roles } from './roles.js';
import { learnText } from './word-vocabulary.js';

export interface LearntTerms {
  encoding: Encoding;
  /** In the order of their features. */
  terms: Learnt<Term>[];
  imputed: CellCount[];
  notes: string[];
}

export interface LearntMatrix {
  X: Design;
  /** Present if some term has a `relearn`: the matrix of all rows, with all that is learnt taken from `rows` alone. */
  relearn?(rows: Int32Array): Work<Design>;
}

function learnColumn(column: PlainColumn, kind: Kind, literal: boolean, context: Context): Work<Learnt<Term>> {
  if (kind.role === 'number') return learnNumbers(column, kind.numbers, context);
  if (kind.role === 'date') return learnDates(column, kind, context);
  if (kind.role === 'list') return learnLists(column, kind.width, context);
  if (kind.role === 'tags') return learnTags(column, kind.separator, context);
  return kind.role === 'text' ? learnText(column, context) : learnCategories(column, literal, context);
}

/** If `literal`, each column is numbers or categories just as it was read, and a missing category is imputed. */
export function* learnTerms(table: Table, roles: Roles, weights?: Float64Array, literal = false): Work<LearntTerms> {
  const { missing } = roles;
  const [context, notes] = [{ ...noFindings(), table, missing, weights }, [] as string[]];
  const columns = table.columns.map(({ name }): EncodedColumn => ({ name, role: 'ignored' }));
  for (const at of roles.targets) columns[at].role = 'target';
  if (roles.weights !== undefined) columns[roles.weights].role = 'weights';
  const terms: Learnt<Term>[] = [];
  for (const at of roles.features) {
    const column = readable(table.columns[at]);
    if (column.kind === 'list' && roles.told.get(at) === 'date')
      throw new SvrgError('input', `column ${quote(column.name)} is in \`dates\`, but holds lists`);
    if (column.kind === 'list') terms.push(yield* learnLists(column, column.width, context));
    else {
      const told = roles.told.get(at) ?? (literal ? (column.kind === 'text' ? 'category' : 'number') : undefined);
      const kind = yield* kindOf(column, told, { table, missing, notes });
      yield;
      if (kind.role !== 'id') terms.push(yield* learnColumn(column, kind, literal, context));
    }
    yield;
  }
  if (terms.length === 0) {
    const [kept, ids] = [yield* learnTerms(table, roles, weights, true), roles.features.map((at) => columns[at].name)];
    return { ...kept, notes: [`the only columns to predict from look like ids: ${quoteAll(ids)}`, ...kept.notes] };
  }
  if (notes.length > 20) notes.splice(19, Infinity, `and ${notes.length - 19} more notes on columns`);
  const learnt = terms.map(({ term }) => term);
  const encoding = withTerms({ header: table.header, columns, ...(missing && { missing }) }, learnt);
  return { encoding, terms, imputed: cellCounts(context.imputed), notes };
}

/** `table` is the one that the terms were learnt from. */
export function* matrixOf({ encoding, terms }: LearntTerms, table: Table): Work<LearntMatrix> {
  const context = { ...noFindings(), table, missing: encoding.missing };
  const blocks: Block[][] = [];
  for (const { term, cells } of terms) blocks.push(yield* encoderOf(term).blocks(term, cells, context));
  function* relearn(rows: Int32Array): Work<Design> {
    const own = [...blocks];
    for (const [k, { term, cells, relearn }] of terms.entries())
      if (relearn) own[k] = yield* encoderOf(term).blocks(yield* relearn(rows), cells, context);
    return yield* designOf(own.flat(), table.rows);
  }
  return { X: yield* designOf(blocks.flat(), table.rows), ...(terms.some((it) => it.relearn) && { relearn }) };
}
