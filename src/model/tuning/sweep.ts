// What `path` and `cv` share: one option that varies, and the solving of a loaded problem at each of its values.
import { Interrupted, Pacer } from '../../compute/pacer.js';
import { lossOf, nameOfLoss } from '../../problem/losses/index.js';
import type { Penalty } from '../../problem/penalty.js';
import { followPath } from '../../solvers/routes.js';
import type { Session, Solution, Start } from '../../solvers/session.js';
import { SmoothSession } from '../../solvers/smooth-session.js';
import { PATH_OPTIONS, type PathOption } from '../model.js';
import { checkCombination, settingsOf, termsOf } from '../options/check-options.js';
import { penaltyOf } from '../options/choose-penalty.js';
import { type FeatureTerms, featureTerms } from '../options/feature-options.js';
import { usage } from '../options/option-kinds.js';
import type { PathOptions } from '../options/options.js';
import type { Training } from '../training/training.js';

/** For checks that are made before a loss is inferred. Any that may be inferred is smooth. */
export const namedLoss = ({ loss }: PathOptions) => lossOf(nameOfLoss(loss) ?? 'squared');

export const isRadius = (over: PathOption): boolean => over === 'l1Ball' || over === 'l1InfBall';

/** What only one of the two terms uses is in order, as long as some ratio has that term. */
function checkMixture({ l1Ratio: given, ...options }: PathOptions): PathOption {
  const set = PATH_OPTIONS.find((name) => options[name] !== undefined || (options.over === name && name !== 'l1'));
  if (set)
    throw usage(
      `\`l1Ratio\` sets both \`l1\` and \`l2\` at each value, so it cannot be combined with \`${options[set] === undefined ? 'over' : set}\``,
    );
  const ratios = [given].flat();
  const [l1, l2] = [0, 1].map((without) => (ratios.every((ratio) => ratio === without) ? undefined : 1));
  checkCombination({ ...options, l1, l2 });
  checkEnds(options, 'l1');
  return ratios[0] === 0 ? 'l2' : 'l1';
}

function checkEnds(options: PathOptions, over: PathOption): void {
  const ends = (['values', 'minRatio', over] as const).filter((name) => options[name] !== undefined);
  if (ends.length > 1) throw usage(`\`${ends[0]}\` and \`${ends[1]}\` both say where the path ends; give one`);
  if (options.values && options.points) throw usage('`points` cannot be combined with `values`');
  if (options[over] === 0) throw usage(`\`${over}\` is where the path ends, so it must be above 0`);
}

/** The option that varies. Refuses what cannot go with it. Texts do better under l2, since many words each tell a little. */
export function checkSweep(options: PathOptions, hasText = false): PathOption {
  if (options.l1Ratio !== undefined) return checkMixture(options);
  const terms = termsOf(options);
  const sparsity = PATH_OPTIONS.findLast((name) => terms.some((term) => term === name));
  const lacksL1 =
    namedLoss(options).needsL2 || options.l1 === 0 || terms.some((term) => term !== 'lower' && term !== 'upper');
  const wantsL2 = (hasText || options.l2Factors) && !options.l2 && !options.penaltyFactors;
  const over = options.over ?? sparsity ?? (options.groups ? 'l1Inf' : lacksL1 || wantsL2 ? 'l2' : 'l1');
  checkCombination({ ...options, [over]: 1 });
  checkEnds(options, over);
  return over;
}

export interface Sweep {
  over: PathOption;
  /** The option that varies has some value here, so that the kind of problem is known before the values are. */
  options: PathOptions;
  /** The value that the user gave it, at which the path ends. */
  end?: number;
  terms: FeatureTerms;
  /** If given, a value λ sets l1 to l1Ratio · λ and l2 to the rest. */
  l1Ratio?: number;
  penaltyAt(value: number): Penalty;
}

export function sweepOf(usual: PathOption, given: PathOptions, training: Training): Sweep {
  const [l1Ratio] = [given.l1Ratio].flat();
  const over = l1Ratio === undefined ? usual : l1Ratio > 0 ? 'l1' : 'l2';
  const options = { ...given, [over]: 1 };
  const terms = featureTerms(options, training);
  // A polyhedron is costly to set up, and its projection keeps a warm start.
  const like = over === 'l2' ? penaltyOf(options, terms) : undefined;
  const penaltyAt = (value: number) => penaltyOf({ ...options, ...optionsAt({ over, l1Ratio }, value) }, terms, like);
  return { over, options, end: given[over], terms, l1Ratio, penaltyAt };
}

/** The options that a value sets. */
export function optionsAt(
  { over, l1Ratio }: Pick<Sweep, 'over' | 'l1Ratio'>,
  value: number,
): Partial<Record<PathOption, number>> {
  return l1Ratio === undefined ? { [over]: value } : { l1: l1Ratio * value, l2: (1 - l1Ratio) * value };
}

/** A fit that is needed to choose the values, and is no point of the path. */
export async function solveAside(
  session: Session,
  penalty: Penalty,
  { seed }: PathOptions,
  { tol, from }: { tol?: number; from?: Start },
): Promise<Solution> {
  const solved = await session.solve(penalty, settingsOf({ seed, tol }), from);
  if (solved.report.stoppedBy === 'aborted') throw new Interrupted();
  return solved;
}

/** Solves at each value, starting from the solution before. A point that an abort cuts short is the last one given. */
export async function* solveAlong(
  session: Session,
  sweep: Sweep,
  values: readonly number[],
  from?: Start,
): AsyncGenerator<Solution> {
  const settings = settingsOf(sweep.options);
  const pacer = new Pacer(sweep.options.signal);
  const follows = session instanceof SmoothSession && settings.method === 'auto';
  const solve = follows ? followPath(session, sweep.penaltyAt(1), values.length) : session.solve.bind(session);
  for (let k = 0, last = from; k < values.length; k++) {
    // Many quick solves in a row would never let the event loop turn.
    if (k === 0 || pacer.due) await pacer.pause();
    const solved = await solve(sweep.penaltyAt(values[k]), settings, last);
    last = solved;
    yield solved;
    if (solved.report.stoppedBy === 'aborted') throw new Interrupted();
  }
}
