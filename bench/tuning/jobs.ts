import { counts, TOPS, tfidf } from '../jobs/jobs.js';
import type { Source } from '../support/datasets.js';

/** A path, or a 5-fold cross-validation, over the values that glmnet chooses. */
export interface Job {
  name: string;
  suite: 'everyday' | 'neighbours';
  call: 'path' | 'cv';
  source: Source;
  loss: 'squared' | 'logistic' | 'softmax';
  l1Ratio?: number;
  standardize?: true;
}

function suite(name: Job['suite'], jobs: Record<string, Omit<Job, 'name' | 'suite' | 'call'>>): Job[] {
  return Object.entries(jobs).map(([jobName, job]) => ({
    name: jobName,
    suite: name,
    call: jobName.endsWith('path') ? 'path' : 'cv',
    ...job,
  }));
}

const generated = (loss: 'squared' | 'logistic', rows: number, cols: number) => ({
  loss,
  source: { rows, cols, loss },
});

export const JOBS: Job[] = [
  ...suite('everyday', {
    'wide-path': { source: counts('leukemia'), loss: 'logistic' },
    'tall-path': { source: counts('a9a'), loss: 'logistic' },
    'text-cv': { source: tfidf('classic', [1, 2]), loss: 'logistic' },
    'text-softmax-cv': { source: tfidf('classic'), loss: 'softmax' },
    'image-lasso-cv': { source: { images: 20_000, positive: TOPS }, loss: 'squared' },
  }),
  ...suite('neighbours', {
    'wide-lasso-path': { source: counts('leukemia'), loss: 'squared' },
    'wide-elastic-net-cv': { source: counts('leukemia'), loss: 'logistic', l1Ratio: 0.5, standardize: true },
    'small-path': generated('logistic', 300, 15),
    'small-cv': generated('logistic', 300, 15),
    'square-lasso-path': generated('squared', 1000, 3000),
    'square-logistic-path': generated('logistic', 1000, 3000),
    'square-logistic-cv': generated('logistic', 1000, 3000),
    'tall-lasso-path': generated('squared', 50_000, 200),
    'tall-lasso-cv': generated('squared', 200_000, 50),
    'tall-logistic-cv': generated('logistic', 20_000, 100),
    'one-hot-cv': { source: counts('a9a'), loss: 'logistic', standardize: true },
    'text-counts-path': { source: counts('reviews', [1, 2]), loss: 'logistic' },
    'text-lasso-path': { source: tfidf('classic', [3]), loss: 'squared' },
    'text-softmax-path': { source: tfidf('classic'), loss: 'softmax' },
    'embedding-softmax-cv': { source: { rows: 1000, cols: 128, classes: 5 }, loss: 'softmax' },
  }),
];
