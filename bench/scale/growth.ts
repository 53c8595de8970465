// Looks for cliffs: how the time of a fit grows as one side of the problem does.
import { svrg } from '../support/built.js';
import type { Shrink } from '../support/choose.js';
import { shrunk, store, userData } from '../support/datasets.js';
import { count, duration, markdownTable, printSection, times } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

const BASE = { rows: 8000, cols: 256, classes: 8 };
const SIDES = {
  rows: [500, 1000, 2000, 4000, 8000, 16_000, 32_000, 64_000],
  cols: [32, 64, 128, 256, 512, 1024, 2048, 4096],
  classes: [2, 3, 4, 8, 16, 32, 64, 128],
};

export async function growth(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const loss of ['squared', 'softmax'] as const) {
    for (const [side, sizes] of Object.entries(SIDES)) {
      const seconds: number[] = [];
      for (const size of sizes) {
        const stored = await store(shrunk({ ...BASE, [side]: size }, shrink));
        const data = userData(stored, loss === 'squared');
        seconds.push(await warmMedian(timed(() => svrg.fit(data, { loss, l2: 0.1 / stored.rows, backend: 'cpu' }))));
      }
      const steepest = Math.max(...sizes.slice(1).map((size, k) => seconds[k + 1] / seconds[k] / (size / sizes[k])));
      const range = `${count(sizes[0])} to ${count(sizes[sizes.length - 1])} ${side === 'cols' ? 'features' : side}`;
      rows.push([loss, range, ...[seconds[0], seconds[sizes.length - 1]].map(duration), times(steepest)]);
    }
  }
  printSection(
    'Growth',
    markdownTable(['loss', 'sweep', 'first', 'last', 'steepest step: growth in time / in size'], rows),
  );
}
