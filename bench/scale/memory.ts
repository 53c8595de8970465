import { inFreshProcess } from '../support/child.js';
import { describe, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection, size, times, verdict } from '../support/print.js';
import type { Dataset } from '../support/score.js';
import { timed, warmMedian } from '../support/timing.js';
import { dense, type Shrink, solve, sparse, workload } from './workload.js';

const MOST_FOR_TEN_TIMES = 12;
const MOST_OVER_DATA = 1.5;
const REPEATS = 60;
/** Between the first and the last half of the fits, as a share of the process's size. */
const MOST_GROWTH = 0.05;

function residentBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage.rss();
}

const peakBytes = () => process.resourceUsage().maxRSS * 1024;

function bytesOf({ X, y }: Dataset): number {
  return [...Object.values(X), y].reduce((sum, part) => sum + (ArrayBuffer.isView(part) ? part.byteLength : 0), 0);
}

/** `extra` is the peak of the first fit, on top of the caller's arrays. */
const footprint = inFreshProcess('footprint', async ({ recipe, runs }: { recipe: Recipe; runs: number }) => {
  const { data, options } = workload(recipe);
  const before = residentBytes();
  const timedFit = timed(() => solve(data, options));
  const cold = await timedFit();
  const extra = peakBytes() - before;
  return { cold, warm: await warmMedian(timedFit, runs), extra, data: bytesOf(data) };
});

export async function tenTimesTheRows(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  const growth = (from: number, to: number, show: (value: number) => string) => [
    `${show(from)} → ${show(to)}`,
    `${times(to / from)}, ${verdict(to / from <= MOST_FOR_TEN_TIMES)}`,
  ];
  for (const recipe of [dense(200_000), sparse(100_000, 100_000)].map(shrink)) {
    const few = await footprint({ recipe, runs: 3 });
    const many = await footprint({ recipe: { ...recipe, rows: 10 * recipe.rows }, runs: 3 });
    rows.push([describe(recipe), ...growth(few.warm, many.warm, duration), ...growth(few.extra, many.extra, size)]);
  }
  const ratio = `ratio ≤ ${MOST_FOR_TEN_TIMES}`;
  printSection('Ten times the rows', markdownTable(['from', 'warm time', ratio, "fit's peak memory", ratio], rows));
}

export async function largeProblems(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const recipe of [{ ...dense(5_000_000), float32: true }, sparse(2_000_000)].map(shrink)) {
    const { cold, warm, extra, data } = await footprint({ recipe, runs: 1 });
    const ratio = `${times(extra / data)}, ${verdict(extra / data <= MOST_OVER_DATA)}`;
    rows.push([describe(recipe), duration(cold), duration(warm), size(data), size(extra), ratio]);
  }
  const header = ['case', 'first fit', 'warm', 'data', 'peak on top of it', `ratio ≤ ${MOST_OVER_DATA}`];
  printSection('Large problems', markdownTable(header, rows));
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

export async function repeatedFits(shrink: Shrink): Promise<void> {
  const recipes = [dense(50_000), sparse(20_000, 50_000)].map(shrink);
  const sizes = await sizesAfterEachFit(recipes);
  const [early, late] = [sizes.slice(0, REPEATS / 2), sizes.slice(REPEATS / 2)].map((half) => Math.max(...half));
  const marks = [2, 10, REPEATS / 2, REPEATS];
  const row = ['resident', ...marks.map((fits) => size(sizes[fits - 1])), verdict(late <= (1 + MOST_GROWTH) * early)];
  printSection(
    'Repeated fits',
    markdownTable(['after fit', ...marks.map(String), `last half grows ≤ ${100 * MOST_GROWTH}%`], [row]),
    `In turn: ${recipes.map(describe).join('; ')}.`,
  );
}
