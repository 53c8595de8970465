// An epoch of Algorithm 1 on a working set, with its metric, sampling and step taken from the curvature at the snapshot.

import { columnsOf, type Snapshot } from '../../backends/backend.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import { weightsOf } from '../../problem/problem.js';
import { fitMetric } from '../../problem/regularizer.js';
import { innerSteps } from '../inner-steps.js';
import { largestEigenvalue } from '../power-method.js';
import type { Instance, Run } from '../run.js';
import { Sampler } from '../sampling.js';
import { evenSample, rowCurvatures } from './curvature.js';

/** Curvature changes within an epoch, so each row is given this fraction of the mean on top of its own. */
const HEDGE = 0.1;
/** What a step's prox costs for each variable, in entries of the matrix. */
const PROX_WORK = 12;
const LEAST = { rows: 256, batch: 16, steps: 16 };
const POWER_ROWS = 1024;
const POWER_ITERATIONS = 4;

/** The diagonal metric on a working set, and what each row of a sample weighs in it. */
interface Geometry {
  features: Int32Array;
  centre: Float64Array;
  metric: Float64Array;
  interceptMetric: number;
  /** For each row: its weight times its curvature, and that times its squared length, which is its Lᵢ/n. */
  curvatures: Float64Array;
  smoothness: Float64Array;
}

function measure({ backend, penalty }: Instance, sample: CurvatureSample, features: Int32Array): Promise<Geometry> {
  return backend.machine.scoped(async (scope) => {
    const { list, weights } = sample;
    const curvatures = rowCurvatures(backend, sample, scope.raw(Float64Array, list.length));
    const own = curvatures.reduce((sum, value) => sum + value, 0);
    const hedge = HEDGE * Math.max(own, 1e-9 * backend.rows.smoothness);
    for (let t = 0; t < list.length; t++) curvatures[t] += hedge * weights[t];
    const total = own + hedge;

    const sums = await backend.moments(list, curvatures);
    const { centre, spread } = columnsOf(backend, features);
    const metric = centre.map((mean, k) => {
      const [first, second] = [sums[2 * features[k]], sums[2 * features[k] + 1]];
      return Math.max(second - mean * (2 * first - mean * total), hedge * spread[k]);
    });
    fitMetric(penalty.regularizer, metric);
    const interceptMetric = backend.rows.intercept ? total : Infinity;
    const lengths = scope.raw(Float64Array, list.length);
    await backend.rowLengths(list, { features, centre, metric }, lengths);
    const smoothness = lengths.map((length, t) => curvatures[t] * (length + 1 / total));
    return { features, centre, metric, interceptMetric, curvatures: curvatures.slice(), smoothness };
  });
}

export class Epochs {
  /** The step, as a fraction of what the curvature allows. */
  #stepScale = 1;

  /** `share` is the size of the instance's matrix relative to the whole one. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly share: number,
  ) {}

  /** The last iterate of an epoch of about one pass. Unlike the mean, it has exact zeros. */
  async step(snapshot: Snapshot, features: Int32Array): Promise<Float64Array> {
    const { backend } = this.instance;
    const { outputs, count, intercept } = backend.rows;
    const { random } = this.run;
    const length = Math.max(count, LEAST.rows);
    const plan = await backend.machine.scoped(async (scope) => {
      const sample = await evenSample(backend, scope, snapshot, length, random);
      const geometry = await measure(this.instance, sample, features);
      const sampler = new Sampler(geometry.smoothness);
      const balanced = (PROX_WORK * features.length * count) / backend.matrix.work;
      const batch = Math.ceil(Math.min(Math.max(balanced, LEAST.batch), length / LEAST.steps));
      const probes = sampler.draw(1, Math.min(Math.max(batch, POWER_ROWS), count), random);
      const hessian = {
        ...geometry,
        list: probes.units.map((t) => sample.list[t]),
        weights: probes.scales.map((scale, k) => scale * geometry.curvatures[probes.units[k]]),
        roots: Float64Array.from([...geometry.metric, geometry.interceptMetric], Math.sqrt),
      };
      const whole = await largestEigenvalue(
        backend,
        hessian,
        POWER_ITERATIONS,
        () => random.uniform() + random.normal(),
      );
      // A minibatch's expected smoothness: the whole loss's, plus a row's mean over the batch size.
      const inverseStep = (whole + sampler.total / batch) / this.#stepScale;

      const steps = Math.ceil(length / batch);
      const { units, scales } = sampler.draw(steps, batch, random);
      for (let k = 0; k < units.length; k++) {
        scales[k] *= sample.boosts[units[k]];
        units[k] = sample.list[units[k]];
      }
      this.run.passes += (this.share * (units.length + sample.list.length)) / count;
      return {
        snapshot,
        features,
        penalty: this.instance.penalty.restrict(features, outputs, weightsOf(snapshot.point, outputs)),
        metric: new Float64Array(features.length * outputs).map(
          (_, v) => inverseStep * geometry.metric[Math.floor(v / outputs)],
        ),
        interceptMetric: inverseStep * geometry.interceptMetric,
        centre: intercept ? geometry.centre : undefined,
        draws: { units, scales, tiled: false },
        batch,
        averageFrom: steps - 1,
      };
    });
    this.run.epochs++;
    return innerSteps(backend, plan);
  }

  /** The safeguard: an epoch that did not lower the objective halves the step. */
  review(lowered: boolean): void {
    this.#stepScale = lowered ? Math.min(1.1 * this.#stepScale, 1) : this.#stepScale / 2;
  }
}
