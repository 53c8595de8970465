// One thread against two, in Node and in a page.
import { inFreshProcess } from '../support/child.js';
import { describe, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection, times, verdict } from '../support/print.js';
import { pairedMedians, timed } from '../support/timing.js';
import { dense, type Shrink, solve, sparse, workload } from './workload.js';

/** Gives the seconds on one thread and on two. */
export type Race = (recipe: Recipe) => Promise<[number, number]>;

const LARGE: Recipe[] = [dense(1_000_000), { rows: 50_000, cols: 500, loss: 'squared' }, sparse(1_000_000)];
const SMALL: Recipe[] = [dense(300, 15), dense(10_000, 50), sparse(5000, 20_000)];
/** A small case should lose nothing, and 5% is the noise of the measurement. */
const LEAST_GAIN = { large: 1.6, small: 0.95 };

export async function compareThreads(title: string, race: Race, shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const recipe of [...LARGE, ...SMALL]) {
    const large = LARGE.includes(recipe);
    const sized = large ? shrink(recipe) : recipe;
    const least = LEAST_GAIN[large ? 'large' : 'small'];
    const [one, two] = await race(sized);
    const target = `≥ ${least}, ${verdict(one / two >= least)}`;
    rows.push([describe(sized), duration(one), duration(two), times(one / two), target]);
  }
  printSection(title, markdownTable(['case', 'one thread', 'two', 'gain', 'target'], rows));
}

const raceInNode: Race = inFreshProcess('threads', (recipe: Recipe) => {
  const { data, options } = workload(recipe);
  const on = (threads: number) => timed(() => solve(data, { ...options, threads }));
  return pairedMedians(on(1), on(2));
});

export const threadsInNode = (shrink: Shrink) => compareThreads('Threads in Node', raceInNode, shrink);
