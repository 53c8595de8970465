// One thread against two, in Node and in a page.
import { inFreshProcess } from '../support/child.js';
import type { Shrink } from '../support/choose.js';
import { shrunk } from '../support/datasets.js';
import { describe, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection, times } from '../support/print.js';
import { pairedMedians, timed } from '../support/timing.js';
import { dense, solve, sparse, workload } from './workload.js';

/** Gives the seconds on one thread and on two. */
export type Race = (recipe: Recipe) => Promise<[number, number]>;

const RECIPES: Recipe[] = [
  dense(1_000_000),
  { rows: 50_000, cols: 500, loss: 'squared' },
  sparse(1_000_000),
  dense(10_000, 50),
];

export async function compareThreads(title: string, race: Race, shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const recipe of RECIPES.map((it) => shrunk(it, shrink))) {
    const [one, two] = await race(recipe);
    rows.push([describe(recipe), duration(one), duration(two), times(one / two)]);
  }
  printSection(title, markdownTable(['case', 'one thread', 'two', 'gain'], rows));
}

const raceInNode: Race = inFreshProcess('threads', (recipe: Recipe) => {
  const { data, options } = workload(recipe);
  const on = (threads: number) => timed(() => solve(data, { ...options, threads }));
  return pairedMedians(on(1), on(2));
});

export const threads = (shrink: Shrink) => compareThreads('Threads in Node', raceInNode, shrink);
