// Lines 1 and 3 of Algorithm 1: the step size η, the length m of an epoch, and the probabilities pᵢ.
import { type Backend, touchesMostWeights } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import { SvrgError } from '../../errors.js';
import type { Run } from '../run.js';
import { Sampler } from '../sampling.js';
import { rowSmoothness, type Sampling, summarize } from './lipschitz.js';
import { MinibatchSmoothness, NEGLIGIBLE } from './minibatch.js';
import type { StepSizes } from './step-sizes.js';

/** `step` is η, or η₀ for `sgd`. */
export interface Parameters extends StepSizes {
  /** m, in steps. */
  readonly inner: number;
  /** Rows a step. */
  readonly batch: number;
  readonly sampler: Sampler;
  /** The usual η, for a run whose `step` is given. */
  readonly usualStep: number;
  /** 1/L_avg. Since L ≤ L_avg, a full-gradient step this long cannot raise the objective. */
  readonly safeStep: number;
}

/** An epoch's rows are drawn at once, and take 12 bytes each. */
const MOST_DRAWS = 2 ** 27;
/** A device takes the largest batch whose epochs go at least this share as far as those of single rows. */
const REACH = 1 / 3;
/** It still leaves an epoch this many steps. */
const LEAST_STEPS = 32;

/** Centred columns lower L, but every step then updates every weight. */
async function smoothnessFor(
  backend: Backend,
  { mayCentre, ...plan }: { sampling: Sampling; batch: number; mayCentre: boolean },
  random: Random,
): Promise<MinibatchSmoothness> {
  const centrable = mayCentre && backend.rows.intercept;
  if (!centrable || !touchesMostWeights(backend, plan.batch)) {
    const plain = await MinibatchSmoothness.of(backend, { ...plan, centred: false }, random);
    if (!centrable || !plain.isSaturatedBy(plan.batch)) return plain;
  }
  return MinibatchSmoothness.of(backend, { ...plan, centred: true }, random);
}

export async function chooseParameters(backend: Backend, run: Run): Promise<Parameters> {
  const { settings, random } = run;
  const { method, step: given, sampling = method === 'sgd' ? 'uniform' : 'lipschitz' } = settings;
  const { count, intercept } = backend.rows;
  let constants = await rowSmoothness(backend);
  if (!constants.some((constant) => constant > NEGLIGIBLE)) constants.fill(1);
  const { lAvg, lP } = summarize(constants, sampling);

  // A `step` without a `batch` is a step for one row.
  const isFree =
    backend.name === 'webgpu' && !['sgd', 'afg'].includes(method) && (given ?? settings.batch) === undefined;
  let batch = settings.batch ?? 1;
  let sizes: StepSizes = { step: 1 / lP };
  if (isFree || batch > 1) {
    const smoothness = await smoothnessFor(backend, { sampling, batch, mayCentre: given === undefined }, random);
    const most = Math.ceil(count / (settings.inner ?? LEAST_STEPS));
    if (isFree) batch = Math.max(Math.min(smoothness.largestBatch(REACH / lP), most), 1);
    const step = smoothness.step(batch);
    const interceptStep = intercept ? step * smoothness.interceptFactor : undefined;
    // A `step` that is given is that of every variable, on the columns as they are.
    if (given === undefined)
      [sizes, constants] = [{ step, interceptStep, centre: smoothness.centre }, smoothness.constants];
    else sizes = { step: Math.min(step, interceptStep ?? step) };
  }

  const { inner = Math.ceil(count / batch) } = settings;
  const most = Math.max(MOST_DRAWS, 2 * count);
  if (inner * batch > most) {
    throw new SvrgError('usage', `\`inner\` × \`batch\` is ${inner * batch} rows an epoch, and may be at most ${most}`);
  }
  const { step = sizes.step } = settings;
  if (method !== 'afg') run.parameters = { step, interceptStep: sizes.interceptStep, batch, inner };
  const sampler = new Sampler(sampling === 'uniform' ? constants.fill(1) : constants);
  return { ...sizes, step, inner, batch, sampler, usualStep: sizes.step, safeStep: 1 / lAvg };
}
