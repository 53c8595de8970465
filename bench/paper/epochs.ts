// Whether Newton steps pay: `auto` as it is, beside `auto` held to its stochastic epochs.
import { losses } from '../../src/problem/losses/index.js';
import { Penalty } from '../../src/problem/penalty.js';
import { separable } from '../../src/problem/regularizers/separable.js';
import type { Report } from '../../src/solvers/report.js';
import { SmoothSession } from '../../src/solvers/smooth-session.js';
import { counts, retrieve, type Source, store, unitRows } from '../support/datasets.js';
import { type Dataset, lambdaMax } from '../support/generate.js';
import { duration, markdownTable, printSection, times } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

/** Logistic regression with no intercept, under an l1 penalty of this share of λmax. */
const CASES: Record<string, [Source, number]> = {
  classic: [counts('classic', [1, 2]), 0.01],
  reviews: [unitRows('reviews', [1, 2]), 0.01],
  a9a: [counts('a9a', [1]), 0.001],
  w8a: [counts('w8a', [1]), 0.001],
  'dense, 200,000 × 100': [{ rows: 200_000, cols: 100, loss: 'logistic' }, 0.01],
};
const MOST_PASSES = 300;

async function measure(data: Dataset, l1: number, epochsOnly: boolean): Promise<{ seconds: number; report?: Report }> {
  const problem = { X: data.X, loss: losses.logistic, outputs: 1, targets: data.y, intercept: false };
  const penalty = new Penalty(separable({ l1, lower: -Infinity, upper: Infinity }));
  let report: Report | undefined;
  const call = timed(async () => {
    const session = await SmoothSession.open(problem, { backend: 'cpu', threads: 1 });
    ({ report } = await session.solve(penalty, {
      method: 'auto',
      tol: 1e-6,
      maxPasses: MOST_PASSES,
      seed: 0,
      trace: false,
      epochsOnly,
    }));
    session.close();
  });
  return { seconds: await warmMedian(call), report };
}

export async function againstEpochs(): Promise<void> {
  const rows: string[][] = [];
  for (const [name, [source, share]] of Object.entries(CASES)) {
    const data = retrieve(await store(source));
    const l1 = share * lambdaMax(data, 'logistic');
    const [auto, epochs] = [await measure(data, l1, false), await measure(data, l1, true)];
    const atLeast = epochs.report?.converged ? '' : '> ';
    rows.push([
      name,
      duration(auto.seconds),
      atLeast + duration(epochs.seconds),
      `${epochs.report?.epochs}`,
      atLeast + times(epochs.seconds / auto.seconds),
    ]);
  }
  printSection(
    'Newton steps against epochs',
    markdownTable(['case', 'auto', 'epochs only', 'epochs', 'ratio'], rows),
    `One thread, warm, to a proved 1e-6. Epochs were stopped after ${MOST_PASSES} passes.`,
  );
}
