// `svrg fit` on generated files of 5 GB, in memory and streamed within 1 GB, beside SGDClassifier.partial_fit.
import { statSync } from 'node:fs';
import { refuse, runSuites, type Shrink } from '../support/choose.js';
import { runSvrg } from '../support/command.js';
import { duration, markdownTable, printSection, scientific, size } from '../support/print.js';
import { filesOf } from './files.js';
import type { Recipe } from './rows.js';
import { objectiveOfSgd } from './sgd.js';

const BUDGET = 1e9;
const POSITIVE = [0, 3, 6, 9];
const EMBEDDINGS = { rows: 1_220_000, cols: 1024 };
const TEXTS = { rows: 2_000_000, cols: 100_000, words: 260 };

interface Job {
  recipe: Recipe;
  loss: 'logistic' | 'softmax';
  /** Over the number of rows, as in scikit-learn, where 1 is the default. */
  penalty: ['l1' | 'l2', number];
}

const SUITES: Record<string, Record<string, Job>> = {
  dense: {
    logistic: { recipe: EMBEDDINGS, loss: 'logistic', penalty: ['l2', 1] },
    'l1-logistic': { recipe: EMBEDDINGS, loss: 'logistic', penalty: ['l1', 100] },
    softmax: { recipe: EMBEDDINGS, loss: 'softmax', penalty: ['l2', 1] },
  },
  sparse: {
    'sparse-logistic': { recipe: TEXTS, loss: 'logistic', penalty: ['l2', 1] },
    'sparse-l1-logistic': { recipe: TEXTS, loss: 'logistic', penalty: ['l1', 30] },
  },
};

async function measure({ loss, penalty: [term, strength], ...job }: Job, shrink: Shrink): Promise<string[]> {
  const recipe = { ...job.recipe, rows: shrink(job.recipe.rows) };
  const [files, penalty] = [filesOf(recipe), strength / recipe.rows];
  const labels = files.labels ? ['--labels', files.labels] : [];
  const classes = loss === 'logistic' ? ['--positive', POSITIVE.join()] : [];
  const words = ['fit', files.data, ...labels, '--loss', loss, ...classes, `--${term}`, penalty];
  const [held, streamed] = [runSvrg(words), runSvrg([...words, '--memory', shrink(BUDGET)])];
  const [a, b] = [held.model.report, streamed.model.report];
  if (a.objective - (a.gap ?? 0) > b.objective || b.objective - (b.gap ?? 0) > a.objective)
    refuse(`the two certificates contradict each other: ${JSON.stringify([a, b])}`);
  const task = { recipe, files, l2: penalty, positive: POSITIVE };
  const hasPeer = loss === 'logistic' && term === 'l2';
  return [
    size(statSync(files.data).size),
    ...[held, streamed].flatMap(({ seconds, peak }) => [duration(seconds), size(peak)]),
    String(b.streamed?.passes ?? 1),
    hasPeer ? scientific((await objectiveOfSgd(task, streamed.seconds)) / a.objective - 1) : '',
  ];
}

const HEADER = ['job', 'file', 'in memory', 'peak', 'streamed', 'peak', 'passes', "SGD's error"];

await runSuites(SUITES, measure, (suite, rows) =>
  printSection(
    suite,
    markdownTable(
      HEADER,
      rows.map(([name, cells]) => [name, ...cells]),
    ),
  ),
);
