// How long the rest of a program waits for a fit: for its event loop to turn, and for an abort to take effect.
import { svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import type { Shrink } from '../support/choose.js';
import { shrunk } from '../support/datasets.js';
import { describe, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection } from '../support/print.js';
import { longestStall, timed } from '../support/timing.js';
import { dense, solve, sparse, workload } from './workload.js';

/** When to abort, as shares of a whole fit. */
const MOMENTS = [0.02, 0.2, 0.4, 0.6, 0.8];

const measure = inFreshProcess('abort', async (recipe: Recipe) => {
  const { data, options } = workload(recipe);
  const timedFit = timed(() => solve(data, options));
  const stall = await longestStall(timedFit);
  const seconds = await timedFit();
  const latencies: number[] = [];
  for (const moment of MOMENTS) {
    const due = Math.ceil(1000 * moment * seconds);
    const signal = AbortSignal.timeout(due);
    const aborted = () =>
      svrg.fit(data, { ...options, signal }).catch((error) => {
        if (error.name !== 'AbortError') throw error;
      });
    // Counted from when the abort was due, so that a timer held up by the fit counts against it.
    latencies.push((await timed(aborted)()) - due / 1000);
  }
  return { seconds, stall, latency: Math.max(0, ...latencies) };
});

export async function abort(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const recipe of [dense(2_000_000), dense(20_000, 2000), sparse(1_000_000)].map((it) => shrunk(it, shrink))) {
    const { seconds, stall, latency } = await measure(recipe);
    rows.push([describe(recipe), ...[seconds, stall, latency].map(duration)]);
  }
  printSection(
    'Aborting, and the event loop',
    markdownTable(['case', 'whole fit', 'longest stall', `slowest of ${MOMENTS.length} aborts`], rows),
    'The stall is that of a first call.',
  );
}
