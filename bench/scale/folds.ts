// The peak memory of a cross-validation, against its number of folds.
import { svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import type { Shrink } from '../support/choose.js';
import { shrunk } from '../support/datasets.js';
import { describe, generate, type Recipe } from '../support/generate.js';
import { peakBytes } from '../support/peak.mjs';
import { markdownTable, printSection, size } from '../support/print.js';
import { dense, sparse } from './workload.js';

const FOLDS = [5, 10, 20, 40];
const RECIPES: Recipe[] = [sparse(7000, 40_000), dense(20_000), { rows: 200_000, cols: 50, loss: 'squared' }];

const peakOf = inFreshProcess('peak', async ({ recipe, folds }: { recipe: Recipe; folds: number }) => {
  await svrg.cv(generate(recipe), { loss: recipe.loss, folds, points: 10, minRatio: 0.01, backend: 'cpu' });
  return peakBytes();
});

export async function folds(shrink: Shrink): Promise<void> {
  const rows = [];
  for (const recipe of RECIPES.map((it) => shrunk(it, shrink))) {
    const row = [describe(recipe)];
    for (const folds of FOLDS) row.push(size(await peakOf({ recipe, folds })));
    rows.push(row);
  }
  printSection("The process's peak memory", markdownTable(['case', ...FOLDS.map((folds) => `${folds} folds`)], rows));
}
