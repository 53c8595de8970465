import { isList, isRecord, show } from '../../data/input.js';
import { couplesOutputs, isRegression, type LossName, lossOf, nameOfLoss } from '../../problem/losses/index.js';
import type { UserLoss } from '../../problem/losses/user-loss.js';
import type { Settings } from '../../solvers/report.js';
import { foreignHint } from './foreign-options.js';
import { checkAgainst, type OptionTable, usage } from './option-kinds.js';
import {
  cvOptions,
  fitOptions,
  pathOptions,
  problemOptions,
  solverOptions,
  trainOptions,
  userLossMembers,
} from './option-table.js';
import type { FitOptions, ProblemOptions, SolverOptions } from './options.js';

type Options = ProblemOptions & SolverOptions & Pick<FitOptions, 'standardErrors' | 'clusters' | 'reference'>;
export type Task = 'fit' | 'path' | 'cv' | 'train';

let tables: Record<Task, OptionTable> | undefined;

function tableOf(task: Task): OptionTable {
  if (!tables) {
    const shared = { ...problemOptions(), ...solverOptions() };
    const path = { ...shared, ...pathOptions() };
    tables = {
      fit: { ...shared, ...fitOptions() },
      path,
      cv: { ...path, ...cvOptions() },
      train: Object.assign({}, ...trainOptions()),
    };
  }
  return tables[task];
}

function hint(name: string): string | undefined {
  if (/^(sample_?)?weights?$/i.test(name)) return 'row weights go beside X and y';
  if (/^offsets?$/.test(name)) return 'row offsets go beside X and y';
  if (name === 'worker') return 'to run in a worker, import from svrg/worker';
  const owner = (['fit', 'path', 'cv', 'train'] as const).find((task) => Object.hasOwn(tableOf(task), name));
  return owner ? `it belongs to ${owner}()` : foreignHint(name);
}

/** Checks each option by itself. */
export function checkOptions(task: Task, options: unknown): void {
  checkAgainst(tableOf(task), options, hint);
}

/** The terms that need a prox. The first three share one, and each of the others has its own. */
const TERMS = [
  'l1',
  'lower',
  'upper',
  'l1Inf',
  'l1L2',
  'l1Ball',
  'l1InfBall',
  'simplex',
  'polyhedron',
  'prox',
] as const;
const BOUNDS: readonly string[] = ['lower', 'upper'];
const SEPARABLE: readonly string[] = ['l1', ...BOUNDS];
/** The terms that each of the others can take into its prox, if not just the bounds. */
const PARTNERS: Record<string, readonly string[]> = {
  l1L2: SEPARABLE,
  simplex: [...BOUNDS, 'polyhedron'],
  polyhedron: SEPARABLE,
  prox: [],
};

/** The values of an option, whether it has one, a list of them, or one for each of some names. */
function valuesOf(option: unknown): unknown[] {
  return isList(option) ? Array.from(option) : isRecord(option) ? Object.values(option) : [option];
}

const IDLE: Record<string, number> = { l1: 0, l1Inf: 0, l1L2: 0, lower: -Infinity, upper: Infinity };

/** A penalty of zero and bounds that are all infinite are as good as absent. */
export function termsOf(options: ProblemOptions): (typeof TERMS)[number][] {
  return TERMS.filter((name) =>
    name in IDLE
      ? valuesOf(options[name]).some((it) => (it ?? IDLE[name]) !== IDLE[name])
      : options[name] !== undefined,
  );
}

/** Whether a term is a bound that only fixes signs, and so does not depend on the columns' units. */
export function isSignConstraint(options: ProblemOptions, term: string): boolean {
  return (term === 'lower' || term === 'upper') && valuesOf(options[term]).every((it) => !it || it === IDLE[term]);
}

/** Its members may be inherited, as those of a class are, and it may have others. */
function checkUserLoss(loss: UserLoss, { backend, device }: Options): void {
  for (const [name, [kind]] of Object.entries(userLossMembers())) {
    const member = loss[name as keyof UserLoss];
    if (!kind.allows(member) && (member !== undefined || !['curvature', 'conjugate'].includes(name)))
      throw usage(`a \`loss\` of your own needs ${kind.wanted} as its ${name}, not ${show(member)}`);
  }
  if (backend === 'webgpu' || device)
    throw usage(
      `a \`loss\` of your own runs only on the CPU, so it cannot be combined with ${device ? '`device`' : '`backend` webgpu'}`,
    );
}

/** The options that belong to one loss. */
const OF_ONE_LOSS = {
  power: 'tweedie',
  delta: 'huber',
  quantile: 'quantile',
  time: 'cox',
  start: 'cox',
  strata: 'cox',
  ties: 'cox',
  levels: 'ordinal',
} satisfies Partial<Record<keyof Options, LossName>>;

function checkLoss(options: Options): void {
  const [loss, { method = 'auto' }] = [nameOfLoss(options.loss), options];
  if (typeof options.loss === 'object') checkUserLoss(options.loss, options);
  for (const [option, name] of Object.entries(OF_ONE_LOSS))
    if (options[option as keyof Options] !== undefined && loss !== name)
      throw usage(`\`${option}\` needs \`loss\` ${name}`);
  if (loss && method !== 'auto' && lossOf(loss).joint)
    throw usage(
      `the paper's methods and constants need a sum over rows, which the ${loss} loss is not; use \`method\` auto`,
    );
  if (loss === 'cox' && options.classWeight) throw usage('`classWeight` is for classes, not for the cox loss');
  if (loss === 'ordinal' && options.positive !== undefined)
    throw usage('`positive` is for a binary loss, not for ordinal, which takes `levels`');
  if (loss === 'ordinal' && options.intercept === false)
    throw usage('`intercept` cannot be turned off for the ordinal loss, whose thresholds are its intercepts');
  if (loss && method !== 'auto' && lossOf(loss).smoothness === Infinity && !lossOf(loss).needsL2)
    throw usage(
      `the paper's methods and constants need a bounded curvature, which the ${loss} loss lacks; use \`method\` auto`,
    );
}

/** Refuses, by name, the options that cannot go together. It needs no data, so it can run before a file is read. */
export function checkCombination(options: Options): void {
  const given = (...names: (keyof Options)[]) => names.find((name) => options[name] !== undefined);
  const terms = termsOf(options);
  const alone = terms.find((name) => !SEPARABLE.includes(name));
  const partners = PARTNERS[alone ?? ''] ?? BOUNDS;
  const other = alone && terms.find((name) => name !== alone && !partners.includes(name));
  if (other) {
    const allowed = [...partners, 'l2'].map((name) => `\`${name}\``).join(', ');
    throw usage(`\`${alone}\` cannot be combined with \`${other}\`; it goes only with ${allowed} and \`linear\``);
  }
  checkLoss(options);
  const forErrors = given('clusters', 'reference');
  if (forErrors && !options.standardErrors) throw usage(`\`${forErrors}\` needs \`standardErrors\``);
  const bias = terms[0] ?? (options.l2 ? 'l2' : given('linear', 'classWeight'));
  if (options.standardErrors && bias)
    throw usage(
      `\`standardErrors\` cannot be combined with \`${bias}\`, which moves the weights from the maximum likelihood, so that the usual intervals and p-values would be wrong`,
    );
  const loss = nameOfLoss(options.loss);
  if (loss && lossOf(loss).needsL2) {
    const beyond = terms.find((term) => !BOUNDS.includes(term));
    if (beyond)
      throw usage(
        `the hinge loss takes only \`l2\`, \`linear\` and bounds, not \`${beyond}\`; squared-hinge takes them all`,
      );
    if (!options.l2) throw usage('the hinge loss needs `l2` above 0, since it is solved through its dual');
  }
  if (given('groups') && !given('l1L2', 'l1Inf', 'l1InfBall'))
    throw usage('`groups` needs `l1L2`, `l1Inf` or `l1InfBall`');
  if (given('penaltyFactors') && !given('l1', 'l1L2', 'l1Inf', 'l1Ball', 'l1InfBall'))
    throw usage(
      '`penaltyFactors` needs `l1`, `l1L2`, `l1Inf`, `l1Ball` or `l1InfBall`; it does not act on `l2`, which has `l2Factors`',
    );
  if (given('l2Factors') && !given('l2')) throw usage('`l2Factors` needs `l2`');
  if (given('l2Factors') && given('prox'))
    throw usage('`l2Factors` cannot be combined with `prox`, which takes one step size for all weights');
  if (given('proxValue') && !given('prox')) throw usage('`proxValue` needs `prox`');
  const ofClasses = given('positive', 'classWeight');
  if (ofClasses && loss && isRegression(loss)) throw usage(`\`${ofClasses}\` is for classes, not for the ${loss} loss`);
  if (given('positive') && loss && couplesOutputs(loss))
    throw usage(`\`positive\` is for a binary loss, not for ${loss}`);
  if (given('device') && options.backend === 'cpu') throw usage('`device` cannot be combined with `backend` cpu');

  const { method = 'auto' } = options;
  const tuning = given('step', 'inner', 'batch', 'sampling');
  if (tuning && method === 'auto')
    throw usage(`\`${tuning}\` is for the paper's methods, such as \`method\` vrpsg; auto chooses its own`);
  const stochastic = given('inner', 'batch', 'sampling');
  if (stochastic && method === 'afg') throw usage(`\`${stochastic}\` does not apply to afg, which samples no rows`);
}

export function settingsOf(options: SolverOptions): Settings {
  const { method = 'auto', tol = 1e-6, maxPasses = 10_000, seed = 0, trace = method !== 'auto' } = options;
  const { step, inner, batch, sampling } = options;
  return { method, tol, maxPasses, seed, trace, step, inner, batch, sampling };
}
