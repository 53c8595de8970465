// A sweep of l2 over many classes, beside single fits and beside scikit-learn's LogisticRegressionCV.
import { writeFileSync } from 'node:fs';
import { MANY_EMBEDDINGS } from '../jobs/jobs.js';
import { userData } from '../jobs/ours.js';
import { askDriver } from '../jobs/theirs.js';
import { svrg } from '../support/built.js';
import { cachePath } from '../support/cache.js';
import { store } from '../support/datasets.js';
import { duration, markdownTable, printSection, times } from '../support/print.js';
import { timed } from '../support/timing.js';

const FOLDS = 5;
/** scikit-learn's C: ten values, from 0.1 to 1,000, and that of the job embedding-softmax. */
const GRID = Array.from({ length: 10 }, (_, k) => 10 ** (-1 + (4 * k) / 9));
const USUAL = 10;

export async function sweep(): Promise<void> {
  const stored = await store(MANY_EMBEDDINGS);
  const data = userData(stored);
  const foldIds = new Int32Array(stored.rows).map((_, row) => Math.floor(row / MANY_EMBEDDINGS.classes) % FOLDS);
  const values = GRID.map((C) => 1 / (C * stored.rows));
  const options = { loss: 'softmax', backend: 'cpu' } as const;
  const timeFit = (l2: number) => timed(() => svrg.fit(data, { ...options, l2 }))();
  await timeFit(values[0]);
  const usual = await timeFit(1 / (USUAL * stored.rows));
  const started = performance.now();
  const { cv } = await svrg.cv(data, { ...options, over: 'l2', values, foldIds });
  const seconds = (performance.now() - started) / 1000;
  const chosen = await timeFit(values[cv.best]);
  const folds = cachePath('folds.bin');
  writeFileSync(folds, foldIds);
  const peer = askDriver<{ seconds: number; best: number }>('sweep.py', [JSON.stringify({ ...stored, folds, values })]);
  const apart = (cv.means[peer.best] - cv.means[cv.best]) / cv.standardErrors[cv.best];
  const rows = Object.entries({
    [`one fit at the chosen C, ${GRID[cv.best].toPrecision(3)}`]: chosen,
    [`one fit at C = ${USUAL}`]: usual,
    LogisticRegressionCV: peer.seconds,
  }).map(([name, other]) => [name, duration(other), times(seconds / other)]);
  printSection(
    'A sweep of l2',
    `The sweep, with its final fit, took ${duration(seconds)}. scikit-learn chose C = ${GRID[peer.best].toPrecision(3)}, which scores ${apart.toFixed(2)} standard errors worse.`,
    markdownTable(['beside', 'its time', "the sweep's time over that"], rows),
  );
}
