// Every option of `fit`, `path` and `cv`. The command line makes its flags and its help from these tables.

import { BACKENDS } from '../../backends/select.js';
import { bytesIn } from '../../compute/budget.js';
import { LARGEST_VALUE } from '../../data/entries.js';
import { isList, isRecord } from '../../data/input.js';
import { LOSSES } from '../../problem/losses/index.js';
import type { UserLoss } from '../../problem/losses/user-loss.js';
import { METHODS } from '../../solvers/report.js';
import { byKindOption } from '../../tables/hints.js';
import { CV_METRICS, PATH_OPTIONS } from '../model.js';
import { isByName } from './by-name.js';
import { callback, choice, type Kind, list, number, type OptionSpec, type OptionTable, whole } from './option-kinds.js';
import type { CvOptions, FitOptions, PathOptions, ProblemOptions, SolverOptions, TrainOptions } from './options.js';

type Table<Options, Without = unknown> = Record<Exclude<keyof Options, keyof Without>, OptionSpec>;

function oneOrMore(wanted: string, types: string[]): Kind {
  const allows = (value: unknown) => [value].flat().every((entry) => types.includes(typeof entry));
  return { wanted, from: 'text', allows };
}

const onOff = (): Kind => ({ wanted: 'true or false', from: 'switch', allows: (value) => typeof value === 'boolean' });

const rowKeys = (): Kind => ({
  wanted: 'an array with a value for each row, or a column',
  from: 'file-or-column',
  allows: (value) => isList(value) || typeof value === 'string' || typeof value === 'number',
});

// The tables are made by functions, so that a bundler can see that it may leave them out.

export function problemOptions(): Table<ProblemOptions> {
  const size = number('a finite number, 0 or more', (value) => value >= 0 && value <= LARGEST_VALUE);
  const columns = oneOrMore('names or positions of columns', ['string', 'number']);
  const labels = oneOrMore('labels', ['string', 'number', 'boolean']);
  const unflagged = { ...columns, from: undefined };
  const bound: Kind = {
    wanted: 'a number, or an array with one for each feature, or an object of them by name',
    from: 'bounds-file',
    allows: (value) =>
      value === null || isList(value) || isByName(value) || (typeof value === 'number' && !Number.isNaN(value)),
  };
  const named = choice(LOSSES);
  const polyhedron: Kind = { wanted: 'an object { C, b, Aeq, beq }', from: 'json-file', allows: isRecord };
  const perFeature = (from: Kind['from']): Kind => ({
    wanted: 'an array with a value for each feature, or an object of them by name',
    from,
    allows: (value) => isList(value) || isByName(value),
  });
  return {
    loss: [
      { ...named, allows: (value) => named.allows(value) || isRecord(value) },
      'name',
      `${LOSSES.join(', ')}; inferred from the target by default`,
    ],
    power: [
      number('a number above 1 and below 2', (value) => value > 1 && value < 2),
      'p',
      'of the tweedie loss (default: 1.5)',
    ],
    delta: [
      number('a finite number above 0', (value) => value > 0 && value <= LARGEST_VALUE),
      'δ',
      'where the huber loss turns linear (default: 1)',
    ],
    quantile: [fraction(), 'τ', 'the one that the quantile loss predicts (default: 0.5)'],
    time: [rowKeys(), 'file|column', "of the cox loss: when each row's event happened, or it was last seen"],
    start: [rowKeys(), 'file|column', 'when each row came to be at risk'],
    strata: [rowKeys(), 'file|column', "each row's stratum, which has its own baseline hazard"],
    ties: [choice(['efron', 'breslow']), 'name', 'how to count events at one time: efron, breslow (default: efron)'],
    levels: [labels, 'labels', 'of the ordinal loss: the classes from the lowest, with commas'],
    positive: [labels, 'labels', 'the labels of the positive class, or of an event'],
    target: [columns, 'columns', 'the columns of a table to predict, by name or position'],
    ignore: [columns, 'columns', 'the columns of a table to leave out'],
    // The command line has these among the flags for reading.
    ...byKindOption((): OptionSpec => [unflagged]),
    missing: [{ ...unflagged, wanted: 'strings or numbers' }],
    classWeight: [choice(['balanced']), 'balanced', 'give each class the same total weight'],
    intercept: [onOff(), undefined, 'fit no intercept'],
    normalizeRows: [onOff(), undefined, 'scale each row to unit length'],
    standardize: [onOff(), undefined, 'penalize and constrain as if each feature had unit variance'],
    l1: [size, 'λ', 'add λ ‖w‖₁'],
    l2: [size, 'λ', 'add λ/2 ‖w‖²'],
    l1Inf: [size, 'λ', 'add λ Σ ‖w_g‖∞ over the groups'],
    l1L2: [size, 'λ', 'add λ Σ ‖w_g‖₂ over the groups: the group lasso'],
    linear: [perFeature('numbers-file'), 'file|name=x', 'add q·w, with one value of q a line, or by name'],
    groups: [perFeature('ids-file'), 'file|name=id', "each feature's group, one a line, or by name"],
    penaltyFactors: [perFeature('weights-file'), 'file|name=x', "each feature's factor in an l1 or group term"],
    l2Factors: [perFeature('weights-file'), 'file|name=x', "each feature's factor in the l2 term"],
    l1Ball: [size, 'τ', 'keep ‖w‖₁ ≤ τ'],
    l1InfBall: [size, 'τ', 'keep Σ ‖w_g‖∞ ≤ τ'],
    lower: [bound, 'x|file|name=x', 'a lower bound for all weights, or for some, as in age=0,income=0'],
    upper: [bound, 'x|file|name=x', 'an upper bound, likewise'],
    simplex: [size, 'sum', 'keep w ≥ 0 with this sum'],
    polyhedron: [polyhedron, 'file', 'keep Cw ≤ b and Aeq·w = beq, from JSON { C, b, Aeq, beq }'],
    prox: [callback()],
    proxValue: [callback()],
  };
}

/** The members of a user's own loss. */
export function userLossMembers(): Table<UserLoss> {
  const smoothness = number('a finite number above 0', (value) => value > 0 && value < Infinity);
  const member: OptionSpec = [callback()];
  return { value: member, derivative: member, smoothness: [smoothness], curvature: member, conjugate: member };
}

const fraction = () => number('a number above 0 and below 1', (value) => value > 0 && value < 1);

export function solverOptions(): Table<SolverOptions> {
  const positive = number('a finite number above 0', (value) => value > 0 && value < Infinity);
  return {
    method: [choice(METHODS), 'name', `${METHODS.join(', ')} (default: auto)`],
    step: [positive, 'η', "the step size of the paper's methods"],
    inner: [whole(1, 2 ** 31 - 1), 'm', 'their steps an epoch'],
    batch: [whole(1, 2 ** 31 - 1), 'b', 'their rows a step'],
    sampling: [choice(['lipschitz', 'uniform']), 'name', 'how they draw rows: lipschitz, uniform'],
    backend: [choice(BACKENDS), 'name', `${BACKENDS.join(', ')} (default: auto)`],
    device: [{ wanted: 'a GPUDevice', allows: (value) => isRecord(value) && 'queue' in value }],
    threads: [whole(1), 'n', 'the most threads to use (default: all cores)'],
    memory: [
      {
        wanted: 'a size such as 1GB or 512MiB',
        from: 'number-or-text',
        allows: (value) => bytesIn(value) !== undefined,
      },
      'size',
      'the most memory to use, such as 1GB; larger data is read in passes (default: 60% of all)',
    ],
    tol: [fraction(), 'ε', 'the relative error that counts as converged (default: 1e-6)'],
    maxPasses: [positive, 'n', 'stop after this many passes over the data (default: 10000)'],
    seed: [whole(0), 'n', 'the seed of all that is random (default: 0)'],
    trace: [onOff(), undefined, "keep each snapshot's objective and gap in the report"],
    signal: [{ wanted: 'an AbortSignal', allows: (value) => isRecord(value) && 'throwIfAborted' in value }],
    onRead: [callback()],
    onNote: [callback()],
  };
}

export function fitOptions(): Table<FitOptions, ProblemOptions & SolverOptions> {
  return {
    warmStart: [{ wanted: 'a model', allows: isRecord }],
    standardErrors: [
      choice(['classical', 'robust']),
      'kind',
      'add standard errors, intervals and p-values: classical or robust',
    ],
    clusters: [rowKeys(), 'file|column', "each row's cluster, such as a patient, within which rows may be correlated"],
    reference: [
      { wanted: 'an object with a category for each column', from: 'labels-by-name', allows: isByName },
      'column=category',
      "a column's baseline category, or the target's baseline class",
    ],
    onProgress: [callback()],
  };
}

const ratio = () => number('a number from 0 to 1', (value) => value >= 0 && value <= 1);

export function pathOptions(): Table<PathOptions, ProblemOptions & SolverOptions> {
  return {
    over: [choice(PATH_OPTIONS), 'name', 'what varies: l1, l2, l1-inf, l1-l2, l1-ball, l1-inf-ball'],
    l1Ratio: [ratio(), 'r', 'vary both penalties: l1 is r times the value, and l2 the rest'],
    points: [whole(2, 10_000), 'n', 'how many values (default: 100 for path, 50 for cv)'],
    minRatio: [fraction(), 'r', 'the last penalty as a fraction of the first'],
    values: [list('an array of numbers', 'numbers'), 'list', 'the values themselves, with commas'],
    onProgress: [callback()],
  };
}

export function cvOptions(): Table<CvOptions, Omit<PathOptions, 'l1Ratio'>> {
  const ratios: Kind = {
    wanted: 'a number from 0 to 1, or an array of them',
    from: 'numbers',
    allows: (value) => [value].flat().length > 0 && [value].flat().every(ratio().allows),
  };
  const folds: Kind = {
    wanted: 'a whole number, 2 or more, or loo',
    from: 'number-or-text',
    allows: (value) => value === 'loo' || whole(2).allows(value),
  };
  const keys = rowKeys();
  return {
    l1Ratio: [
      ratios,
      'list',
      'vary both penalties: l1 is this part of the value, and l2 the rest; of several, take the best',
    ],
    folds: [folds, 'k|loo', 'how many folds, or loo to leave out one row at a time (default: 5)'],
    foldIds: [keys, 'file|column', "each row's fold"],
    foldGroups: [keys, 'file|column', "each row's group, such as a customer, which is kept in one fold"],
    timeOrder: [keys, 'file|column', "each row's time; a fold trains only on the past"],
    metric: [
      choice(CV_METRICS),
      'name',
      'what to compare: log-loss, accuracy, auc, rmse, deviance, pinball, concordance',
    ],
    select: [choice(['best', '1se']), 'rule', 'refit at the best value, or by the 1se rule (default: best)'],
    seconds: [number('a number above 0', (value) => value > 0), 's', 'about how long it may take'],
  };
}

/** Those of `train` in three groups: its own, and those that it shares with `fit` for the problem and for the solver. */
export function trainOptions(): [OptionTable, OptionTable, OptionTable] {
  const columns = oneOrMore('names or positions of columns', ['string', 'number']);
  const isPair = (pair: unknown) => Array.isArray(pair) && pair.length === 2 && columns.allows(pair);
  const pairs: Kind = {
    wanted: 'a whole number, or a list of pairs of columns',
    from: 'number-or-text',
    allows: (value) =>
      whole(0).allows(value) || typeof value === 'string' || (Array.isArray(value) && value.every(isPair)),
  };
  const { foldIds, foldGroups, timeOrder, seconds } = cvOptions();
  const { loss, power, delta, quantile, positive, target, ignore, classWeight, normalizeRows, ...more } =
    problemOptions();
  const { time, start, strata, ties, levels, text, numeric, categorical, dates, missing } = more;
  const { method, step, inner, batch, sampling, ...solver } = solverOptions();
  const own = {
    curves: [columns, 'columns', 'the columns that may bend (default: all numbers and dates)'],
    pairs: [pairs, 'n|list', 'the most pairs of columns, or a list such as age:income,x:y; 0 for none'],
    increasing: [columns, 'columns', 'the prediction may only rise with these'],
    decreasing: [columns, 'columns', 'the prediction may only fall with these'],
    seconds,
    foldIds,
    foldGroups,
    timeOrder,
    onProgress: [callback()],
  } as const;
  const problem = {
    loss,
    power,
    delta,
    quantile,
    time,
    start,
    strata,
    ties,
    levels,
    positive,
    target,
    ignore,
    text,
    numeric,
    categorical,
    dates,
    missing,
    classWeight,
    normalizeRows,
  };
  ({ ...own, ...problem, ...solver }) satisfies Table<TrainOptions>;
  return [own, problem, solver];
}
