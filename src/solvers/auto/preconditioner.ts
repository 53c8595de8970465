// Approximate inverses of the Hessian plus l2, in variables centred on the column means. Each leaves the outputs apart.
import type { Backend } from '../../backends/backend.js';
import { Scope } from '../../compute/arena.js';
import type { Random } from '../../data/random.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import { Inverses } from '../../linalg/inverses.js';
import { sum } from '../../linalg/vector.js';
import type { Penalty } from '../../problem/penalty.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import type { PreconditionerPlan } from './preconditioner-plan.js';

/** Of the Hessian's diagonal, as Hsia, Chiang and Lin advise: all of it would spread the eigenvalues that l2 clusters. */
const DIAGONAL_SHARE = 0.01;
/** Relative to its curvature, what a weight without an l2 penalty is given, since free columns may be dependent. */
const LEAST_RIDGE = 1e-4;

/** Each row's weight times its curvature in one output, or the mean of that over all outputs. */
function rowWeights(
  { rows: { outputs, loss } }: Backend,
  { weights, curvatures }: CurvatureSample,
  output: number | undefined,
  out: Float64Array,
): Float64Array {
  const coupling = loss.target === 'multiclass' ? 1 : 0;
  const [first, count] = output === undefined ? [0, outputs] : [output, 1];
  for (let t = 0; t < out.length; t++) {
    let total = 0;
    for (let at = t * outputs + first, end = at + count; at < end; at++)
      total += curvatures[at] * (1 - coupling * curvatures[at]);
    out[t] = (weights[t] * total) / count;
  }
  return out;
}

/** Each output's total curvature, as a multiple of the mean. */
function outputScales({ rows }: Backend, sample: CurvatureSample): Float64Array {
  const totals = rows.outputCurvatures(sample);
  const mean = sum(totals) / rows.outputs;
  return totals.map((total) => (mean > 0 ? Math.max(total / mean, 1e-3) : 1));
}

/** The least weight at which a row is sure to be among `size` rows drawn by weight. */
function certainWeight(weights: Float64Array, size: number): number {
  let threshold = sum(weights) / size;
  for (let round = 0; round < 8; round++) {
    let [certain, rest] = [0, 0];
    for (let t = 0; t < weights.length; t++) {
      if (weights[t] >= threshold) certain++;
      else rest += weights[t];
    }
    if (certain + rest / threshold > 0.95 * size || rest === 0) break;
    threshold = rest / (size - certain);
  }
  return threshold;
}

/** Draws about `size` rows, each with a chance in proportion to its weight. Overwrites the weights with theirs. */
function drawByWeight(list: Int32Array, weights: Float64Array, size: number, random: Random, out: Int32Array): number {
  const threshold = size >= list.length ? 0 : certainWeight(weights, size);
  let kept = 0;
  for (let t = 0, credit = random.uniform() * threshold; t < list.length; t++) {
    const weight = weights[t];
    if (weight < threshold) {
      credit += weight;
      if (credit < threshold) continue;
      credit -= threshold;
    }
    out[kept] = list[t];
    weights[kept] = Math.max(weight, threshold);
    kept += Number(weight > 0);
  }
  return kept;
}

function divide(vector: Float64Array, diagonal: Float64Array, scales: Float64Array, l2: PerVariable): void {
  const outputs = scales.length;
  for (let j = 0; j < diagonal.length; j++) {
    const ridge = j + 1 < diagonal.length ? valueAt(l2, j * outputs) : 0;
    for (let c = 0; c < outputs; c++) vector[j * outputs + c] /= diagonal[j] * scales[c] + ridge || 1;
  }
}

export class Preconditioner {
  /** How often it has been applied, and whether the curvature has changed since it was built. */
  uses = 0;
  isStale = false;
  readonly #scope: Scope;
  #inverses?: Inverses;
  /** Multiplied by each output's scale, these divide what the inverses leave. */
  #diagonal?: Float64Array;
  #scales?: Float64Array;

  constructor(
    private readonly backend: Backend,
    readonly plan: PreconditionerPlan,
    readonly penalty: Penalty,
  ) {
    this.#scope = new Scope(backend.machine.arena);
  }

  async build(sample: CurvatureSample, random: Random): Promise<void> {
    const { backend, plan } = this;
    if (plan.kind !== 'separate') this.#scales = outputScales(backend, sample);
    if (plan.kind === 'diagonal') this.#diagonal = await this.#hessianDiagonal(sample);
    else this.#inverses = await this.#invertGrams(sample, random);
    if (plan.kind === 'shared') this.#diagonal = new Float64Array(backend.cols + 1).fill(1);
  }

  /** Overwrites a centred gradient with a direction. */
  async apply(vector: Float64Array): Promise<void> {
    this.uses++;
    await this.#inverses?.solve(vector);
    if (this.#diagonal && this.#scales)
      divide(vector, this.#diagonal, this.#scales, this.#inverses ? 0 : this.penalty.ridge);
  }

  dispose(): void {
    this.#scope.close();
  }

  #hessianDiagonal(sample: CurvatureSample): Promise<Float64Array> {
    const { backend } = this;
    const { cols, columns } = backend;
    return backend.machine.scoped(async (scope) => {
      const weights = rowWeights(backend, sample, undefined, scope.raw(Float64Array, sample.list.length));
      const [total, sums] = [sum(weights), await backend.moments(sample.list, weights)];
      const diagonal = new Float64Array(cols + 1).fill(DIAGONAL_SHARE * total || 1, cols);
      for (let j = 0; j < cols; j++) {
        const mean = columns.centre[j];
        diagonal[j] = DIAGONAL_SHARE * Math.max(sums[2 * j + 1] - mean * (2 * sums[2 * j] - mean * total), 0);
      }
      return diagonal;
    });
  }

  async #invertGrams(sample: CurvatureSample, random: Random): Promise<Inverses> {
    const { backend, plan, penalty } = this;
    const { machine, cols, rows, columns } = backend;
    const grams = plan.kind === 'shared' ? 1 : rows.outputs;
    const size = cols + Number(rows.intercept);
    const inverses = new Inverses(machine, this.#scope, size, rows.outputs, grams);
    for (let c = 0; c < grams; c++) {
      await machine.scoped(async (scope) => {
        const [list, weights] = [
          scope.raw(Int32Array, sample.list.length),
          scope.raw(Float64Array, sample.list.length),
        ];
        rowWeights(backend, sample, plan.kind === 'shared' ? undefined : c, weights);
        const count = drawByWeight(sample.list, weights, plan.rows, random, list);
        // A column that the drawn rows miss would get a huge step. It is given what one row would typically give it.
        const typical = plan.rows < sample.list.length ? sum(weights.subarray(0, count)) / Math.max(count, 1) : 0;
        const least = LEAST_RIDGE * sum(weights.subarray(0, count));
        const ridge = new Float64Array(size);
        for (let j = 0; j < cols; j++)
          ridge[j] =
            (valueAt(penalty.ridge, j * rows.outputs) || least * columns.spread[j]) + typical * columns.spread[j];
        inverses.set(c, await backend.gram(scope, list.subarray(0, count), weights, false), ridge);
      });
    }
    await inverses.factor();
    return inverses;
  }
}
