// Lines 1 and 3 of Algorithm 1: the step size η, the length m of an epoch, and the probabilities pᵢ.
import type { Backend } from '../../backends/backend.js';
import { SvrgError } from '../../errors.js';
import type { Run } from '../run.js';
import { Sampler } from '../sampling.js';
import { fullSmoothness, rowSmoothness, summarize } from './lipschitz.js';

export interface Parameters {
  /** η, or η₀ for `sgd`. */
  readonly step: number;
  /** m, in steps. */
  readonly inner: number;
  /** Rows a step. */
  readonly batch: number;
  readonly sampler: Sampler;
  /** η as it would be by default. */
  readonly usualStep: number;
  /** 1/L_avg. Since L ≤ L_avg, a full-gradient step this long cannot raise the objective. */
  readonly safeStep: number;
}

/** An epoch's rows are drawn at once, and take 12 bytes each. */
const MOST_DRAWS = 2 ** 27;

export async function chooseParameters(backend: Backend, { settings, random }: Run): Promise<Parameters> {
  const { count } = backend.rows;
  const { batch = 1, inner = Math.ceil(count / batch) } = settings;
  const { sampling = settings.method === 'sgd' ? 'uniform' : 'lipschitz' } = settings;
  const most = Math.max(MOST_DRAWS, 2 * count);
  if (inner * batch > most) {
    throw new SvrgError('usage', `\`inner\` × \`batch\` is ${inner * batch} rows an epoch, and may be at most ${most}`);
  }

  const constants = await rowSmoothness(backend);
  // If every row is empty the loss is constant, and any constant bounds its gradient's.
  if (!constants.some((constant) => constant > 1e-290)) constants.fill(1);
  const { lAvg, lP } = summarize(constants, sampling);
  // A minibatch's gradient is smoother than a row's: its constant falls from L_P towards L, that of the full gradient.
  const full = batch > 1 ? await fullSmoothness(backend, random) : 0;
  const usualStep = 1 / (lP / batch + (1 - 1 / batch) * full);
  const sampler = new Sampler(sampling === 'uniform' ? constants.fill(1) : constants);
  return { step: settings.step ?? usualStep, inner, batch, sampler, usualStep, safeStep: 1 / lAvg };
}
