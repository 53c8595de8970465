// How long a step a minibatch allows. The gradient of b rows has the constant L_P/b + (1 − 1/b) L, so the step grows with
// the batch up to about L_P/L rows (Sebbouh, Gazagnadou, Jelassi, Bach and Gower, 2019). An intercept's column of ones
// would hold L near L_P. The prox leaves the intercept alone, so it may have a step of its own, and absorb the columns' means.
import type { Backend } from '../../backends/backend.js';
import type { Random } from '../../data/random.js';
import { dot } from '../../linalg/vector.js';
import { fullSmoothness, rowSmoothness, type Sampling, summarize } from './lipschitz.js';

/** L is estimated from this share of the rows, and at least this many. */
const SAMPLE = { share: 1 / 16, least: 4096 };
/** The constants of rows that are all empty. The loss is then constant, and any number bounds its gradient's. */
export const NEGLIGIBLE = 1e-290;

/** The variables in which minibatches step, and how smooth the loss is in them. */
export class MinibatchSmoothness {
  private constructor(
    readonly centre: Float64Array | undefined,
    /** The intercept's step, over that of the weights. */
    readonly interceptFactor: number,
    /** Lᵢ, L_P and L. */
    readonly constants: Float64Array,
    private readonly lP: number,
    private readonly full: number,
  ) {}

  /** `batch` is the most rows that a step is known to take. */
  static async of(
    backend: Backend,
    { sampling, centred, batch }: { sampling: Sampling; centred: boolean; batch: number },
    random: Random,
  ): Promise<MinibatchSmoothness> {
    const { count, shares, intercept, loss } = backend.rows;
    const means = backend.columns.centre;
    const centre = centred ? means : new Float64Array(backend.cols);
    const rows = await rowSmoothness(backend, centre);
    const size = Math.max(SAMPLE.least, Math.ceil(SAMPLE.share * count), 2 * batch);
    const isFlat = !rows.some((constant) => constant > NEGLIGIBLE);
    const ofWeights = isFlat ? 1 : await fullSmoothness(backend, { constants: rows, centre, size }, random);
    // The intercept is made as stiff as the stiffest direction of the weights. Only the means tie the two together.
    const constants = intercept || isFlat ? rows.map((constant, i) => constant + count * shares[i] * ofWeights) : rows;
    const tie = centred ? 0 : Math.sqrt(ofWeights * loss.smoothness * dot(means, means));
    const { lP } = summarize(constants, sampling);
    const own = centred ? centre : undefined;
    return new MinibatchSmoothness(own, ofWeights / loss.smoothness, constants, lP, Math.min(ofWeights + tie, lP));
  }

  /** Whether L, rather than the noise of so many rows, sets their step. */
  isSaturatedBy(batch: number): boolean {
    return batch * this.full > this.lP;
  }

  step(batch: number): number {
    return 1 / (this.lP / batch + (1 - 1 / batch) * this.full);
  }

  /** The largest batch whose step, for each of its rows, is at least this long. It may be below 1. */
  largestBatch(stepPerRow: number): number {
    return Math.floor(1 + (1 / stepPerRow - this.lP) / this.full);
  }
}
