import { type FitOptions, svrg } from '../support/built.js';
import { type Dataset, generate, lambdaMax, type Recipe } from '../support/generate.js';

export const dense = (rows: number, cols = 100): Recipe => ({ rows, cols, loss: 'logistic' });
export const sparse = (rows: number, cols = 1_000_000): Recipe => ({ rows, cols, perRow: 50, loss: 'logistic' });

/** The defaults, intercept included, with an l1 penalty of λmax/100. */
export function workload(recipe: Recipe): { data: Dataset; options: FitOptions } {
  const data = generate(recipe);
  return { data, options: { loss: recipe.loss, l1: lambdaMax(data, recipe.loss) / 100, backend: 'cpu' } };
}

/** A time means nothing for a fit that did not converge. */
export async function solve(data: Dataset, options: FitOptions): Promise<void> {
  const { report } = await svrg.fit(data, options);
  if (!report.converged) throw new Error(`the fit did not converge: ${report.stoppedBy}`);
}
