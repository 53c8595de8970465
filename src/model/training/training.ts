// From a user's data, as arrays or as a table, to checked training data.

import { checkSize } from '../../backends/open.js';
import { bytesIn } from '../../compute/budget.js';
import { Pacer } from '../../compute/pacer.js';
import { orOutOfMemory } from '../../data/allocation.js';
import { checkMatrix, checkWeights, invalid, isList, isRecord } from '../../data/input.js';
import { checkLabels } from '../../data/labels.js';
import { type Design, isSource } from '../../data/row-source.js';
import { dropEmptyColumns, dropEmptyColumnsOf, type Narrowed } from '../../data/used-columns.js';
import type { Work } from '../../data/work.js';
import { range } from '../../linalg/vector.js';
import { isRegression, type LossName, lossOf, nameOfLoss } from '../../problem/losses/index.js';
import type { Learnt } from '../../tables/encoders/encoder.js';
import type { Encoding, Term } from '../../tables/encoding/encoding.js';
import type { LearntMatrix } from '../../tables/encoding/learn.js';
import type { RoleOptions, Roles } from '../../tables/encoding/roles.js';
import type { TableTarget } from '../../tables/encoding/targets.js';
import { hintsIn } from '../../tables/hints.js';
import { placeOf, type Table } from '../../tables/table.js';
import { abortable } from '../abort.js';
import type { otherModels } from '../diagnosis/other-models.js';
import type { Model } from '../model.js';
import { usage } from '../options/option-kinds.js';
import type { FitOptions, ProblemOptions, SolverOptions } from '../options/options.js';
import type { Outcomes } from '../prediction/outcomes.js';
import { hasProbabilities } from '../prediction/outputs.js';
import {
  type ArrayData,
  type BlockData,
  checkFieldNames,
  type Dataset,
  FOLLOW_UP,
  isTableData,
  notData,
  tabulate,
} from './dataset.js';
import { checkDomain, checkReachable } from './domain.js';
import type { Whereabouts } from './follow-up.js';
import { fromTable } from './from-table.js';
import { inferLoss } from './infer-loss.js';
import { isColumnKey, listedOffsets } from './offsets.js';
import { balanceNote, encodeTargets, type Targets } from './targets.js';

/** What `train` needs of a table, to give it other terms. */
export interface Cells {
  /** All the rows of X, or of a large table the sample of them that `places` lists. */
  sample: Table;
  places?: Int32Array;
  /** As they were learnt from that. */
  terms: Learnt<Term>[];
  /** All the rows under another encoding. */
  encode(encoding: Encoding): Promise<Design>;
}

export interface Training {
  X: Design;
  /** How many features the model has. If X leaves out empty ones, `used` lists those that it has. */
  features: number;
  used?: Int32Array;
  loss: LossName;
  targets: Targets;
  /** As the user gave them, before any class weights. */
  weights?: Float64Array;
  offsets?: Float64Array;
  /** What the model keeps about where its features came from. */
  origin: Pick<Model, 'targetNames' | 'featureNames' | 'encoding' | 'imputed' | 'indexBase' | 'rows' | 'offsets'>;
  notes: string[];
  /** What may be wrong with the data, for the report of each model. */
  warnings?: string[];
  /** For the workbench, which sets it in `onTraining`: hears what `cv` or `train` predicted for its held-out rows. */
  onHeldOut?: (outcomes: Outcomes) => void;
  /** The table behind X, if there is one. */
  source?: {
    table: Table;
    roles: Roles;
    /** Which rows of the given table it has, and how many that had. */
    rows: Int32Array;
    givenRows: number;
    cells: Cells;
  } & Pick<LearntMatrix, 'relearn'>;
}

export type Unlabelled = Omit<Training, 'loss' | 'targets' | 'features'> & { y: unknown } & Pick<
    TableTarget,
    'written'
  >;

/** Whether an empty column's weight is sure to be zero, and nothing else depends on its being there. */
function ignoresEmptyColumns(options: ProblemOptions & Pick<FitOptions, 'method' | 'standardErrors'>): boolean {
  const { lower = 0, upper = 0, method = 'auto', penaltyFactors, groups, linear, simplex, polyhedron, prox } = options;
  const allowsZero = typeof lower === 'number' && typeof upper === 'number' && lower <= 0 && upper >= 0;
  const byFeature = [
    penaltyFactors,
    options.l2Factors,
    groups,
    linear,
    simplex,
    polyhedron,
    prox,
    options.standardErrors,
  ];
  return allowsZero && method === 'auto' && byFeature.every((option) => option === undefined);
}

type Options = ProblemOptions &
  Pick<SolverOptions, 'onNote' | 'method' | 'signal' | 'memory'> &
  Pick<RoleOptions, 'aside'> & {
    /** Set if a table's target of more than two numbers is never taken for class codes. */
    readsQuantities?: boolean;
  };

/** The cox loss's options may also stand beside the data. Their columns are no features, and may serve the folds as well. */
function withFollowUp(data: unknown, options: Options): Options {
  if (options.loss !== 'cox') return options;
  const given = FOLLOW_UP.map((name) => [name, options[name] ?? (isRecord(data) ? data[name] : undefined)] as const);
  const others = Object.entries(options.aside ?? {}).filter(([, key]) => !given.some(([, own]) => own === key));
  const aside = Object.fromEntries([...others, ...given.filter(([, own]) => isColumnKey(own))]) as Options['aside'];
  return { ...options, ...Object.fromEntries(given), aside };
}

export function prepareTraining(data: Dataset, asked: Options): Promise<Training> {
  const options = withFollowUp(data, asked);
  async function work(): Promise<Training> {
    const pacer = new Pacer(options.signal);
    const hasBlocks = isRecord(data) && 'blocks' in data && !('X' in data) && !isTableData(data);
    const given = hasBlocks ? await (await import('./large/from-blocks.js')).census(data as BlockData, pacer) : data;
    const mayMisfit = options.loss === undefined || options.target !== undefined;
    const advise = mayMisfit ? (await import('../diagnosis/other-models.js')).otherModels : undefined;
    const isJoint = lossOf(nameOfLoss(options.loss) ?? 'squared').joint !== undefined;
    const encode = isJoint ? (await import('./joint-targets.js')).jointTargets : encodeTargets;
    if (isTableData(given) && given.table.parts) {
      const { fromParts } = await import('./large/from-parts.js');
      return pacer.run(prepare(given, options, { advise, encode, large: await fromParts(given, options, pacer) }));
    }
    const X: unknown = isRecord(given) && !isTableData(given) && given.X;
    const mayNarrow = isRecord(X) && isSource(X) && ignoresEmptyColumns(options);
    const narrowed = mayNarrow ? await dropEmptyColumnsOf(X, pacer) : undefined;
    return pacer.run(prepare(given, options, { advise, encode, narrowed }));
  }
  return abortable(options.signal, () => work().catch(orOutOfMemory("prepare the data's features and targets")));
}

/** What has been made of data that is not in memory: of a table that comes in parts, or of a source with empty columns. */
interface Ahead {
  large?: Unlabelled;
  narrowed?: Narrowed;
  /** These may be loaded on demand, which `prepare` cannot wait for. */
  encode: typeof encodeTargets;
  advise?: typeof otherModels;
}

function* prepare(dataset: unknown, options: Options, { large, narrowed, advise, encode }: Ahead): Work<Training> {
  const data = yield* tabulate(dataset);
  if (!isRecord(data) || !('X' in data || isTableData(data))) {
    if (Array.isArray(data) && data.length === 0) throw invalid('the data has no rows');
    throw notData(data);
  }
  checkFieldNames(data);
  const {
    y: given,
    written,
    ...found
  } = large ?? (isTableData(data) ? yield* fromTable(data, options) : fromArrays(data as never, options));
  const { weights } = found;
  const own = isSource(found.X) || found.source || !ignoresEmptyColumns(options) ? narrowed : dropEmptyColumns(found.X);
  const { X, used } = own ?? { X: found.X, used: undefined };
  const y = checkLabels(given, X.rows);
  const named = nameOfLoss(options.loss);
  const [loss, ...inferred] = named ? [named] : inferLoss(y, options, found, !!found.source && options.readsQuantities);
  const notes = [...(Array.isArray(data.notes) ? data.notes : []), ...found.notes, ...inferred];
  const exposure = Object.keys(data).find((key) => /^(offset|exposures?)$/i.test(key));
  if (exposure) notes.push(`the data's field ${exposure} is not used; the log of an exposure goes in \`offsets\``);
  const checkOutputs = (outputs: number) => checkSize({ X, outputs }, bytesIn(options.memory));
  // A class written as 007 is a code, and must be predicted as 007.
  const labels = written && !isRegression(loss) ? checkLabels(written, X.rows) : y;
  const { source } = found;
  const where = whereaboutsOf(found);
  const { order } = Object(source?.table.columns[source.roles.targets[0]]);
  const targets = encode(labels, { ...options, loss, where, order, weights, notes, checkOutputs });
  checkDomain(loss, targets, where.placeOf);
  if (options.intercept !== false) checkReachable(loss, targets, weights);
  if (options.classWeight && hasProbabilities(loss)) notes.push(...balanceNote(loss, targets, weights));
  if (advise) notes.push(...advise({ ...found, loss, targets }, y.values, !named));
  for (const note of notes) options.onNote?.(note);
  return { ...found, X, features: found.X.cols, used, loss, targets, notes };
}

function whereaboutsOf({ X, source }: Pick<Training, 'X' | 'source'>): Whereabouts {
  return {
    table: source?.table,
    listed: source?.givenRows ?? X.rows,
    rows: () => ({ inTable: range(X.rows), inList: source?.rows ?? range(X.rows) }),
    placeOf: (row) => (source ? placeOf(source.table, row) : `row ${row}, counted from 0,`),
  };
}

function fromArrays(data: ArrayData, options: ProblemOptions): Unlabelled {
  for (const [name, value] of Object.entries({ target: options.target, ignore: options.ignore, ...hintsIn(options) }))
    if (value !== undefined) throw usage(`\`${name}\` is for a table, but this data is a matrix`);
  if (data.y === undefined)
    throw invalid(data.format ? 'the file has no labels; give a file of them as `labels`' : 'the data has no y');
  const X = isRecord(data.X) && isSource(data.X) ? data.X : checkMatrix(data.X);
  if (X.rows === 0 || X.cols === 0) throw invalid(`the data has no ${X.rows === 0 ? 'rows' : 'features'}`);
  const origin: Training['origin'] = {};
  if (data.featureNames !== undefined) origin.featureNames = checkNames(data.featureNames, X.cols);
  if (data.format === 'libsvm') origin.indexBase = data.indexBase === 0 ? 0 : 1;
  const weights = data.weights === undefined ? undefined : checkWeights(data.weights, X.rows);
  const offsets = data.offsets === undefined ? undefined : listedOffsets(data.offsets, X.rows);
  if (offsets) origin.offsets = true;
  return { X, y: data.y, weights, offsets, origin, notes: [] };
}

function checkNames(names: unknown, cols: number): string[] {
  const copy = isList(names) ? Array.from(names) : [];
  if (copy.length === cols && copy.every((name) => typeof name === 'string')) return copy;
  throw invalid(`featureNames must hold a string for each of the ${cols} columns of X`);
}
