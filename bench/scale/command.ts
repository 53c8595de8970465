// From a file to a model file: `svrg fit` against `liblinear-train`, on a9a many times over.
import { spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { A9A, loadTask } from '../peers/cases.js';
import { PEER_ENV } from '../peers/driver.js';
import { findOptima, keyOf, worstError } from '../peers/optimum.js';
import { exactSvrg } from '../peers/ours.js';
import { COMMAND, denseWeights } from '../support/built.js';
import { cachePath, remembered } from '../support/cache.js';
import { refuse } from '../support/choose.js';
import { publicFile } from '../support/datasets.js';
import { duration, markdownTable, printSection, scientific, size, times, verdict } from '../support/print.js';
import { TARGET_ERROR } from '../support/score.js';
import { searchTolerance } from '../support/search.js';
import { timed, warmMedian } from '../support/timing.js';
import type { Shrink } from './workload.js';

const COPIES = 30;

function run(program: string, words: (string | number)[]): void {
  const { status, stderr, error } = spawnSync(program, words.map(String), { env: PEER_ENV, encoding: 'utf8' });
  if (status !== 0) refuse(`${program} failed: ${error?.message ?? stderr}`);
}

/** The weights follow a line `w`, and speak for the first label. */
function readLiblinearModel(path: string): Float64Array {
  const [header, weights] = readFileSync(path, 'utf8').trim().split('\nw\n');
  const sign = Number(/^label (\S+)/m.exec(header)?.[1]);
  return Float64Array.from(weights.split('\n'), (weight) => sign * Number(weight));
}

export async function wholeCommand(shrink: Shrink): Promise<void> {
  // Copies leave the objective as it is, so one of them is enough to score on.
  const task = await loadTask(A9A);
  const optima = await findOptima(task, exactSvrg(task));
  const [lambda] = task.lambdas;
  const { rows, cols } = task.stored;
  const copies = shrink({ rows: COPIES, cols, loss: task.loss }).rows;
  const [file, model] = [cachePath('a9a-repeated.svm'), cachePath('a9a-repeated.model')];
  writeFileSync(file, Buffer.concat(Array(copies).fill(gunzipSync(readFileSync(publicFile('a9a.svm.gz'))))));

  const cost = 1 / (copies * rows * lambda);
  const theirs = (tolerance: number) =>
    run('liblinear-train', ['-q', '-s', 6, '-c', cost, '-e', tolerance, file, model]);
  const theirError = () => worstError(task, optima, [readLiblinearModel(model)]);
  const { found } = await remembered('a9a-repeated', [keyOf(task), copies], () =>
    searchTolerance(0.1, async (tolerance) => {
      theirs(tolerance);
      return { tolerance, error: theirError() };
    }),
  );
  if (!found) throw new Error('liblinear-train reached the target at no tolerance');
  const peer = { seconds: await warmMedian(timed(() => theirs(found.tolerance))), error: theirError() };

  const flags = ['--loss', 'logistic', '--l1', lambda, '--no-intercept', '-o', model];
  const seconds = await warmMedian(timed(() => run(process.execPath, [COMMAND, 'fit', file, ...flags])));
  const error = worstError(task, optima, [denseWeights(JSON.parse(readFileSync(model, 'utf8')), cols)]);
  const gain = `${times(peer.seconds / seconds)}, ${verdict(seconds < peer.seconds && error <= TARGET_ERROR)}`;
  printSection(
    `The whole command, on a9a repeated ${copies} times (${size(statSync(file).size)})`,
    markdownTable(
      ['command', 'time', 'error', 'speed-up'],
      [
        [`liblinear-train -s 6 -e ${found.tolerance}`, duration(peer.seconds), scientific(peer.error), ''],
        ['svrg fit', duration(seconds), scientific(Math.max(error, 0)), gain],
      ],
    ),
    `Logistic loss, λ/λmax = ${A9A.ratio}, no intercept; the start of the process, the reading and the writing included.`,
  );
}
