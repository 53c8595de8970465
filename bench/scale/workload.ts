import { type FitOptions, svrg } from '../support/built.js';
import { generate, type Recipe } from '../support/generate.js';
import { type Dataset, type LossName, lambdaMax } from '../support/score.js';

/** Gives a recipe with as many rows as the command line allows. */
export type Shrink = (recipe: Recipe) => Recipe;

export const dense = (rows: number, cols = 100): Recipe => ({ rows, cols, loss: 'logistic' });
export const sparse = (rows: number, cols = 1_000_000): Recipe => ({ rows, cols, perRow: 50, loss: 'logistic' });

/** The defaults, intercept included, with an l1 penalty of λmax/100. */
export function optionsFor(data: Dataset, loss: LossName): FitOptions {
  return { loss, l1: lambdaMax(data, loss) / 100, backend: 'cpu' };
}

export function workload(recipe: Recipe): { data: Dataset; options: FitOptions } {
  const data = generate(recipe);
  return { data, options: optionsFor(data, recipe.loss) };
}

/** A time means nothing for a fit that did not converge. */
export async function solve(data: Dataset, options: FitOptions): Promise<void> {
  const { report } = await svrg.fit(data, options);
  if (!report.converged) throw new Error(`the fit did not converge: ${report.stoppedBy}`);
}
