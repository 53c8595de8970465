import { remembered } from '../support/cache.js';
import { retrieve, type Source, type Stored, store } from '../support/datasets.js';
import { describe, type Recipe } from '../support/generate.js';
import { type Dataset, type LossName, lambdaMax } from '../support/score.js';

/** An l1 penalty and no intercept, which every peer can pose exactly. */
export interface Case {
  name: string;
  title: string;
  source: Source;
  loss: LossName;
  /** λ/λmax. */
  ratio: number;
  /** Makes it a path: this many λ, evenly spaced on a log scale from λmax down to `ratio`. */
  points?: number;
}

export interface Suite {
  name: string;
  title: string;
  cases: Case[];
}

/** A case with its data in memory. */
export interface Task {
  name: string;
  loss: LossName;
  lambdas: number[];
  stored: Stored;
  data: Dataset;
}

function real(name: string, title: string, source: Source, ratio: number, loss: LossName = 'logistic'): Case {
  return { name, title, source, loss, ratio };
}

function generated(name: string, source: Recipe, ratio: number): Case {
  return { name, title: describe(source), source, loss: source.loss, ratio };
}

const counts = (set: string, positive: number[]) => ({ file: `${set}.svm.gz`, positive });
const unitRows = (set: string, positive: number[]) => ({ ...counts(set, positive), unitRows: true });

export const A9A = real('a9a', 'a9a', counts('a9a', [1]), 0.001);
const NEWS20 = real('news20', 'news20, unit rows, classes 2 to 6', unitRows('news20', [2, 3, 4, 5, 6]), 0.001);
const TALL = generated('dense-logistic', { rows: 200_000, cols: 100, loss: 'logistic' }, 0.01);

export const SUITES: Suite[] = [
  {
    name: 'main',
    title: 'Main cases',
    cases: [
      real('classic', 'classic, counts, classes 1,2', counts('classic', [1, 2]), 0.01),
      real('reviews', 'reviews, unit rows, classes 1,2', unitRows('reviews', [1, 2]), 0.01),
      NEWS20,
      A9A,
      real('w8a', 'w8a', counts('w8a', [1]), 0.001),
      TALL,
      generated('dense-lasso', { rows: 50_000, cols: 500, loss: 'squared' }, 0.01),
      generated('million', { rows: 1_000_000, cols: 1_000_000, perRow: 50, loss: 'logistic' }, 0.001),
    ],
  },
  {
    name: 'held-out',
    title: 'Other data, labels and λ',
    cases: [
      real('tdt2', 'tdt2, unit rows, classes 1,3,5,7', unitRows('tdt2', [1, 3, 5, 7]), 0.003),
      real('classic-unit', 'classic, unit rows, class 3', unitRows('classic', [3]), 0.002),
      real('reviews-counts', 'reviews, counts, classes 2,3', counts('reviews', [2, 3]), 0.003),
      real('news20-strong', 'news20, unit rows, classes 12 to 15', unitRows('news20', [12, 13, 14, 15]), 0.02),
      real('a9a-test', 'a9a-test', counts('a9a-test', [1]), 0.02),
      real('letter', 'letter, classes 1 to 5', counts('letter', [1, 2, 3, 4, 5]), 0.001),
      real('tdt2-lasso', 'tdt2 lasso, unit rows, classes 2,4', unitRows('tdt2', [2, 4]), 0.005, 'squared'),
      real('leukemia-lasso', 'leukemia lasso', { file: 'leukemia.svm.gz' }, 0.01, 'squared'),
      generated('wide-lasso', { rows: 1000, cols: 5000, loss: 'squared', correlation: 0.5, seed: 2 }, 0.05),
      generated('correlated', { rows: 10_000, cols: 300, loss: 'logistic', correlation: 0.9, seed: 3 }, 0.005),
    ],
  },
  {
    name: 'paths',
    title: 'Paths of 100 points',
    // Each ends where glmnet's own would: at 0.01 for wide data, and at 0.0001 for tall.
    cases: [
      { ...NEWS20, name: 'news20-path', ratio: 0.01, points: 100 },
      { ...TALL, name: 'dense-logistic-path', ratio: 0.0001, points: 100 },
    ],
  },
];

export async function loadTask({ name, source, loss, ratio, points }: Case): Promise<Task> {
  const stored = await store(source);
  const data = retrieve(stored);
  const top = await remembered('lambda-max', [stored.fingerprint, loss], async () => lambdaMax(data, loss));
  const ratios = points ? Array.from({ length: points }, (_, k) => ratio ** (k / (points - 1))) : [ratio];
  return { name, loss, lambdas: ratios.map((share) => share * top), stored, data };
}
