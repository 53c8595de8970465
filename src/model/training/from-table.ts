// Training data from a table: which rows and columns take part, and what becomes of them.

import { checkRowCount, checkWeights, invalid, isList } from '../../data/input.js';
import type { Design } from '../../data/row-source.js';
import type { Work } from '../../data/work.js';
import { gather, range } from '../../linalg/vector.js';
import { plural, quote, quoteAll } from '../../messages/wording.js';
import { isRegression, nameOfLoss } from '../../problem/losses/index.js';
import { type Encoding, featureNames, termsIn } from '../../tables/encoding/encoding.js';
import { inWords } from '../../tables/encoding/findings.js';
import { type LearntMatrix, type LearntTerms, learnTerms, matrixOf } from '../../tables/encoding/learn.js';
import { assignRoles, type RoleOptions, type Roles } from '../../tables/encoding/roles.js';
import { targetOf, weightsOf } from '../../tables/encoding/targets.js';
import { lastLabel, placeOf, type Table } from '../../tables/table.js';
import { takeTableRows } from '../../tables/take-rows.js';
import { needsLiteralColumns } from '../options/column-lists.js';
import { usage } from '../options/option-kinds.js';
import type { ProblemOptions, SolverOptions } from '../options/options.js';
import type { Tabular } from './dataset.js';
import { leakWarnings } from './leaks.js';
import { isColumnKey, listedOffsets, offsetsIn } from './offsets.js';
import type { Cells, Unlabelled } from './training.js';

export type TableOptions = ProblemOptions & Pick<RoleOptions, 'aside'> & Pick<SolverOptions, 'memory' | 'signal'>;

/** `cells` has the last row too, with all its cells. */
export function* withoutFooter(table: Table, notes: string[], cells = table): Work<Table> {
  if (!table.footer || table.rows === 1) return table;
  const last = table.rows - 1;
  notes.push(`left out ${placeOf(table, last)} (${quote(lastLabel(cells))}), as a row of totals`);
  return yield* takeTableRows(table, range(last));
}

function* targetsOf(table: Table, roles: Roles, y: unknown, options: ProblemOptions, notes: string[]) {
  const [loss, { positive }] = [nameOfLoss(options.loss), options];
  if (y !== undefined) return { rows: range(table.rows), y, names: undefined, written: undefined };
  const wants = loss && isRegression(loss) ? 'numbers' : loss || positive !== undefined ? 'classes' : undefined;
  const target = yield* targetOf(roles.targets, { table, missing: roles.missing, told: roles.told, notes, wants });
  const { rows, names } = target;
  if (rows.length === 0) throw invalid(`no row has a value of the target ${quoteAll(names)}`);
  if (rows.length < table.rows) {
    const gap = rows.findIndex((row, i) => row !== i);
    const first = placeOf(table, gap < 0 ? rows.length : gap);
    notes.push(`left out ${plural(table.rows - rows.length, 'row')} with no target, from ${first} on`);
  }
  return target;
}

/** `whole` is the table without any footer, for which a list may or may not have a value. */
function offsetsOf({ offsets: given, table }: Tabular, whole: Table, rows: Int32Array): [string?, Float64Array?] {
  if (given === undefined) return [];
  if (isColumnKey(given)) return offsetsIn(whole, given, rows);
  return [undefined, gather(listedOffsets(given, given?.length === whole.rows ? whole.rows : table.rows), rows)];
}

/** By option, the columns other than the target that say something of each row, and are no features. */
export function namedColumns({ weights, offsets }: Tabular, { aside }: TableOptions): Record<string, string | number> {
  return { ...(isColumnKey(weights) && { weights }), ...aside, ...(isColumnKey(offsets) && { offsets }) };
}

/** The rows that take part, and all about them but their features. A large table has its features' cells in a `sample`. */
export function* labelledRows(data: Tabular, options: TableOptions, sample?: Table) {
  const { weights: given } = data;
  if (data.table.rows === 0) throw invalid('the data has no rows');
  const y = options.target === undefined || data.table.typed ? data.y : undefined;
  if (y !== undefined && options.target !== undefined) throw usage('`target` and y both say what to predict; give one');
  const notes: string[] = [];
  const whole = yield* withoutFooter(data.table, notes, sample);
  const { weights: column, ...aside } = namedColumns(data, options);
  const roles = assignRoles(sample ?? whole, { ...options, aside, weights: column }, y !== undefined);
  const target = yield* targetsOf(whole, roles, y, options, notes);
  const { rows } = target;
  if (isList(given))
    checkRowCount('`weights`', given.length === whole.rows ? data.table.rows : given.length, data.table.rows);
  const listed =
    roles.weights === undefined
      ? given && gather(checkWeights(given, isList(given) ? given.length : 0), rows)
      : weightsOf(whole, roles.weights, rows);
  const weights = listed === undefined ? undefined : checkWeights(listed, rows.length);
  const [offsetColumn, offsets] = offsetsOf(data, whole, rows);
  return { table: yield* takeTableRows(whole, rows), rows, roles, target, weights, offsets, offsetColumn, notes };
}

type Labelled = ReturnType<typeof labelledRows> extends Work<infer Result> ? Result : never;

export function* learnColumns({ table, roles, weights, notes }: Labelled, options: TableOptions): Work<LearntTerms> {
  const literal = needsLiteralColumns(table, roles, options);
  if (literal)
    notes.push(`each column is taken as plain numbers or categories, since \`${literal}\` counts on those features`);
  const learnt = yield* learnTerms(table, roles, weights, literal !== undefined);
  if (!termsIn(learnt.encoding).at(-1)?.end) throw invalid('the texts have no words to predict from');
  return learnt;
}

export function trainingOf(
  { table, rows, roles, target, weights, offsets, offsetColumn, notes }: Labelled,
  { encoding, imputed, notes: onColumns, warnings }: Omit<LearntTerms, 'terms'> & Pick<Unlabelled, 'warnings'>,
  { X, relearn, cells }: Omit<LearntMatrix, 'X'> & { X: Design; cells: Cells },
  givenRows: number,
): Unlabelled {
  return {
    X,
    y: target.y,
    written: target.written,
    weights,
    offsets,
    origin: {
      ...(offsets && { offsets: offsetColumn ?? true }),
      ...(target.names && { targetNames: target.names }),
      featureNames: featureNames(encoding),
      encoding,
      imputed,
      rows: X.rows,
    },
    notes: [...notes, ...roles.notes, ...onColumns, ...inWords(imputed, 'imputed')],
    warnings,
    source: { table, roles, relearn, rows, givenRows, cells },
  };
}

export function* fromTable(data: Tabular, options: TableOptions): Work<Unlabelled> {
  const labelled = yield* labelledRows(data, options);
  const learnt = yield* learnColumns(labelled, options);
  const warnings = yield* leakWarnings(learnt.terms, labelled.table, labelled.target.y, labelled.weights);
  const { table } = labelled;
  const encode = async (encoding: Encoding) =>
    (await import('./large/encoded.js')).encodeWhole(table, encoding, options);
  const cells = { sample: table, terms: learnt.terms, encode };
  return trainingOf(labelled, { ...learnt, warnings }, { ...(yield* matrixOf(learnt, table)), cells }, data.table.rows);
}
