import type { Source } from '../support/datasets.js';

/** A fit as scikit-learn poses it: the penalty is (l1Ratio · ‖w‖₁ + (1 − l1Ratio)/2 · ‖w‖²) / (C · rows). */
export interface Job {
  name: string;
  suite: 'sparse' | 'dense' | 'neighbours';
  source: Source;
  loss: 'squared' | 'logistic' | 'softmax' | 'squared-hinge' | 'hinge';
  C: number;
  l1Ratio?: number;
  /** LIBLINEAR has no free intercept, so it runs only where this is false. */
  intercept?: false;
  /** Fits one target for each class. */
  oneHot?: true;
}

export const counts = (set: string, positive?: number[]) => ({ file: `${set}.svm.gz`, positive });
export const tfidf = (set: string, positive?: number[]) => ({ ...counts(set, positive), tfidf: true });
export const TOPS = [0, 2, 4, 6];
export const MANY_EMBEDDINGS = { rows: 20_000, cols: 768, classes: 100 };

const COMPUTERS = tfidf('news20', [2, 3, 4, 5, 6]);
const plain = { intercept: false } as const;

function suite(name: Job['suite'], jobs: Record<string, Omit<Job, 'name' | 'suite'>>): Job[] {
  return Object.entries(jobs).map(([jobName, job]) => ({ name: jobName, suite: name, ...job }));
}

export const JOBS: Job[] = [
  ...suite('sparse', {
    'text-logistic': { source: COMPUTERS, loss: 'logistic', C: 10, ...plain },
    'text-counts-logistic': { source: counts('reviews', [1, 2]), loss: 'logistic', C: 1 },
    'text-ridge': { source: tfidf('tdt2', [1, 3, 5, 7]), loss: 'squared', C: 1 },
    'text-softmax': { source: tfidf('news20'), loss: 'softmax', C: 10 },
    'text-svm': { source: tfidf('news20'), loss: 'squared-hinge', C: 1, ...plain },
  }),
  ...suite('dense', {
    'image-logistic': { source: { images: 60_000, positive: TOPS }, loss: 'logistic', C: 1 },
    'image-ridge': { source: { images: 60_000 }, loss: 'squared', C: 1, oneHot: true },
    'image-softmax': { source: { images: 60_000 }, loss: 'softmax', C: 0.1 },
    'embedding-softmax': { source: MANY_EMBEDDINGS, loss: 'softmax', C: 10 },
    'few-shot-softmax': { source: { rows: 400, cols: 384, classes: 8 }, loss: 'softmax', C: 100 },
  }),
  ...suite('neighbours', {
    'text-strong': { source: COMPUTERS, loss: 'logistic', C: 0.01, ...plain },
    'text-weak': { source: COMPUTERS, loss: 'logistic', C: 1000, ...plain },
    'text-hinge': { source: tfidf('tdt2'), loss: 'hinge', C: 1, ...plain },
    'text-counts-softmax': { source: counts('classic'), loss: 'softmax', C: 1 },
    'text-elastic-net': { source: tfidf('tdt2', [2, 4]), loss: 'squared', C: 10, l1Ratio: 0.5, ...plain },
    'one-hot-svm': { source: counts('w8a'), loss: 'squared-hinge', C: 1, ...plain },
    'three-classes': { source: { rows: 20_000, cols: 384, classes: 3 }, loss: 'softmax', C: 1000 },
    'thousand-classes': { source: { rows: 20_000, cols: 128, classes: 1000 }, loss: 'softmax', C: 1 },
    'wide-softmax': { source: { rows: 1500, cols: 4096, classes: 10 }, loss: 'softmax', C: 100 },
  }),
];
