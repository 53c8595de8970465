import { Pacer } from '../../compute/pacer.js';
import { countNonzeros } from '../../linalg/vector.js';
import { weightsOf } from '../../problem/problem.js';
import { measure } from '../prediction/metrics.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { type Estimate, problemOf, withSolver } from '../training/solver.js';
import type { Training } from '../training/training.js';
import type { FoldScores } from './cv-curve.js';
import { type Folds, split } from './folds.js';
import { type Sweep, solveAlong } from './sweep.js';

/** Follows a path in each fold, and scores it on the rows held out. One fold is in memory at a time. */
export class FoldPaths {
  readonly values: number[] = [];
  readonly scores: FoldScores[];
  fits = 0;
  unconverged = 0;
  /** Where each fold's path has got to. */
  readonly #ends: Estimate[] = [];

  constructor(
    private readonly whole: Training,
    private readonly folds: Folds,
    private readonly sweep: Sweep,
    private readonly withAuc: boolean,
  ) {
    this.scores = Array.from({ length: folds.count }, () => ({ weight: 0, metrics: [], nonzeros: [] }));
  }

  async extend(values: number[]): Promise<void> {
    this.values.push(...values);
    for (let fold = 0; fold < this.folds.count; fold++) await this.#follow(fold, values);
  }

  async #follow(fold: number, values: number[]): Promise<void> {
    const { whole, folds, sweep } = this;
    const { options } = sweep;
    const { training, heldOut } = await new Pacer(options.signal).run(
      split(whole, folds, fold, problemOf(whole, options).weights),
    );
    const { X, loss, targets, weights } = heldOut;
    const { outputs, classes } = targets;
    const lengths = options.normalizeRows ? rowLengths(X) : undefined;
    const scores = this.scores[fold];
    scores.weight = weights?.reduce((sum, weight) => sum + weight, 0) ?? X.rows;
    await withSolver(training, options, async (solver) => {
      for await (const solved of solveAlong(solver, sweep, values, this.#ends[fold])) {
        const outcomes = { margins: marginsAt(X, solved.point, outputs, lengths), targets: targets.values, weights };
        const value = this.values[scores.metrics.length];
        const nonzeros = countNonzeros(weightsOf(solved.point, outputs));
        scores.metrics.push(measure({ loss, outputs, classes }, outcomes, this.withAuc));
        scores.nonzeros.push(nonzeros);
        this.#ends[fold] = solved;
        if (!solved.report.converged) this.unconverged++;
        this.fits++;
        options.onProgress?.({ done: this.fits, total: this.values.length * folds.count, fold, value, nonzeros });
      }
    });
  }
}
