import { writeFileSync } from 'node:fs';
import { isSparse } from '../../src/data/matrix.js';
import { denseWeights, svrg } from '../support/built.js';
import { cachePath } from '../support/cache.js';
import { inFreshProcess } from '../support/child.js';
import { retrieve, type Stored } from '../support/datasets.js';
import { timed, warmMedian } from '../support/timing.js';
import type { Job } from './jobs.js';

/** As a user holds it: dense values are float32, unless that would round them. */
export function userData(stored: Stored, oneHot = false) {
  const { X, y } = retrieve(stored);
  const isNarrow = !isSparse(X) && X.values.every((value) => value === Math.fround(value));
  const matrix = isNarrow ? { ...X, values: Float32Array.from(X.values) } : X;
  if (!oneHot) return { X: matrix, y };
  const classes = [...new Set(y)].sort((a, b) => a - b);
  const values = new Float64Array(X.rows * classes.length);
  for (const [i, label] of y.entries()) values[i * classes.length + classes.indexOf(label)] = 1;
  return { X: matrix, y: { rows: X.rows, cols: classes.length, values } };
}

/** The first call in a process, the median of warm ones, and the result. */
export async function coldAndWarm<Result>(work: () => Promise<Result>) {
  const results: Result[] = [];
  const call = timed(async () => {
    results[0] = await work();
  });
  const cold = await call();
  return { cold, warm: await warmMedian(call, 1), result: results[0] };
}

/** Also writes the model for the judge: each output's weights and then its intercept, as float64. */
export const timeFit = inFreshProcess('fit', async ({ job, stored }: { job: Job; stored: Stored }) => {
  const { loss, C, l1Ratio = 0, intercept, oneHot } = job;
  const data = userData(stored, oneHot);
  const penalty = 1 / (C * stored.rows);
  const options = { loss, intercept, l1: l1Ratio * penalty, l2: (1 - l1Ratio) * penalty, backend: 'cpu' as const };
  const { cold, warm, result } = await coldAndWarm(() => svrg.fit(data, options));
  const rows = result.weights.map((weights, c) =>
    denseWeights({ weights: [weights] }, stored.cols + 1).fill(result.intercepts[c], -1),
  );
  const model = cachePath('job-model.bin');
  writeFileSync(model, Buffer.concat(rows.map((row) => Buffer.from(row.buffer))));
  return { cold, warm, model, report: result.report };
});
