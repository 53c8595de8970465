// Whether Newton steps pay: `auto` as it is, beside `auto` held to its stochastic epochs.
import { losses } from '../../src/problem/losses/index.js';
import { Penalty } from '../../src/problem/penalty.js';
import { separable } from '../../src/problem/regularizers/separable.js';
import type { Report } from '../../src/solvers/report.js';
import { SmoothSession } from '../../src/solvers/smooth-session.js';
import { loadTask, SUITES, type Task } from '../peers/cases.js';
import { duration, markdownTable, printSection, times } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

const CASES = ['classic', 'reviews', 'a9a', 'w8a', 'dense-logistic', 'dense-lasso'];
const MOST_PASSES = 300;

async function measure(
  { data, loss, lambdas }: Task,
  epochsOnly: boolean,
): Promise<{ seconds: number; report?: Report }> {
  const problem = { X: data.X, loss: losses[loss], outputs: 1, targets: data.y, intercept: false };
  const penalty = new Penalty(separable({ l1: lambdas[0], lower: -Infinity, upper: Infinity }));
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

export async function engines(): Promise<void> {
  const rows: string[][] = [];
  for (const entry of SUITES[0].cases) {
    if (!CASES.includes(entry.name) || ('file' in entry.source && !process.env.SVRG_DATA)) continue;
    const task = await loadTask(entry);
    const [auto, epochs] = [await measure(task, false), await measure(task, true)];
    const atLeast = epochs.report?.converged ? '' : '> ';
    rows.push([
      entry.name,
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
