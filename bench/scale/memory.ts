import { inFreshProcess } from '../support/child.js';
import type { Shrink } from '../support/choose.js';
import { shrunk } from '../support/datasets.js';
import { type Dataset, describe, type Recipe } from '../support/generate.js';
import { peakBytes } from '../support/peak.mjs';
import { duration, markdownTable, printSection, size, times } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';
import { dense, solve, sparse, workload } from './workload.js';

const REPEATS = 60;

function residentBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage.rss();
}

function bytesOf({ X, y }: Dataset): number {
  return [...Object.values(X), y].reduce((sum, part) => sum + (ArrayBuffer.isView(part) ? part.byteLength : 0), 0);
}

/** `extra` is the peak of the first fit, on top of the caller's arrays. */
const footprint = inFreshProcess('footprint', async (recipe: Recipe) => {
  const { data, options } = workload(recipe);
  const before = residentBytes();
  const timedFit = timed(() => solve(data, options));
  const cold = await timedFit();
  const extra = peakBytes() - before;
  return { cold, warm: await warmMedian(timedFit, 1), extra, data: bytesOf(data) };
});

const RECIPES = [
  dense(200_000),
  dense(2_000_000),
  { ...dense(5_000_000), float32: true },
  sparse(200_000),
  sparse(2_000_000),
];

export async function memory(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const recipe of RECIPES.map((it) => shrunk(it, shrink))) {
    const { cold, warm, extra, data } = await footprint(recipe);
    rows.push([describe(recipe), duration(cold), duration(warm), size(data), times(extra / data)]);
  }
  printSection('Memory', markdownTable(['case', 'first call', 'warm', 'data', 'further peak / data'], rows));
}

const sizesAfterEachFit = inFreshProcess('repeat', async (recipes: Recipe[]) => {
  const workloads = recipes.map(workload);
  const sizes: number[] = [];
  for (let k = 0; k < REPEATS; k++) {
    const { data, options } = workloads[k % workloads.length];
    await solve(data, options);
    sizes.push(residentBytes());
  }
  return sizes;
});

export async function repeat(shrink: Shrink): Promise<void> {
  const recipes = [dense(50_000), sparse(20_000, 50_000)].map((it) => shrunk(it, shrink));
  const sizes = await sizesAfterEachFit(recipes);
  const marks = [2, 10, REPEATS / 2, REPEATS];
  const row = ['resident', ...marks.map((fits) => size(sizes[fits - 1]))];
  printSection(
    'Repeated fits',
    markdownTable(['after fit', ...marks.map(String)], [row]),
    `In turn: ${recipes.map(describe).join('; ')}.`,
  );
}
