// Single fits, with the data in memory, beside the fastest of scikit-learn, LIBLINEAR and glmnet.
import { writeFileSync } from 'node:fs';
import { denseWeights, svrg } from './support/built.js';
import { cachePath } from './support/cache.js';
import { inFreshProcess } from './support/child.js';
import { refuse, runSuites, type Shrink } from './support/choose.js';
import {
  counts,
  retrieve,
  type Source,
  type Stored,
  shrunk,
  store,
  TOPS,
  tfidf,
  unitRows,
  userData,
} from './support/datasets.js';
import { lambdaMax } from './support/generate.js';
import { askPeer, type PeerTime } from './support/peers.js';
import { coldAndWarm, printRaces, type Race } from './support/race.js';

/** The relative error in the objective that every solver must reach. */
const ERROR = 1e-6;

interface Problem {
  loss: 'squared' | 'logistic' | 'softmax' | 'squared-hinge' | 'hinge' | 'poisson' | 'quantile';
  quantile?: number;
  /** LIBLINEAR has no free intercept, so it runs only where this is false. */
  intercept?: boolean;
  /** Fits one target for each class. */
  oneHot?: true;
  /** As scikit-learn poses it, the penalty is (l1Ratio · ‖w‖₁ + (1 − l1Ratio)/2 · ‖w‖²) / (C · rows). */
  C: number;
  l1Ratio?: number;
}

/** `share` stands in for C, as λ/λmax. */
type Job = { source: Source } & (Problem | (Omit<Problem, 'C'> & { share: number }));

const COMPUTERS = [2, 3, 4, 5, 6];
const plain = { intercept: false };
const lasso = (source: Source, share: number, loss: Job['loss'] = 'logistic'): Job => ({
  source,
  loss,
  share,
  l1Ratio: 1,
  ...plain,
});

/** Every penalty is 1e-4. The quantile's rows are about as many as scikit-learn's linear program finishes in a minute. */
const DENSE = { cols: 100 };
const SPARSE = { cols: 2000, perRow: 20 };
const poisson = (shape: typeof DENSE, l1Ratio: number): Job => ({
  source: { ...shape, rows: 200_000, loss: 'poisson' },
  loss: 'poisson',
  C: 0.05,
  l1Ratio,
});
const quantile = (shape: typeof DENSE): Job => ({
  source: { ...shape, rows: 10_000, loss: 'squared' },
  loss: 'quantile',
  quantile: 0.9,
  C: 1,
  l1Ratio: 1,
});

const SUITES: Record<string, Record<string, Job>> = {
  l2: {
    'text-logistic': { source: tfidf('news20', COMPUTERS), loss: 'logistic', C: 10, ...plain },
    'text-strong': { source: tfidf('news20', COMPUTERS), loss: 'logistic', C: 0.01, ...plain },
    'text-counts-logistic': { source: counts('reviews', [1, 2]), loss: 'logistic', C: 1 },
    'text-ridge': { source: tfidf('tdt2', [1, 3, 5, 7]), loss: 'squared', C: 1 },
    'text-softmax': { source: tfidf('news20'), loss: 'softmax', C: 10 },
    'text-svm': { source: tfidf('news20'), loss: 'squared-hinge', C: 1, ...plain },
    'image-logistic': { source: { images: 60_000, positive: TOPS }, loss: 'logistic', C: 1 },
    'image-ridge': { source: { images: 60_000 }, loss: 'squared', C: 1, oneHot: true },
    'embedding-softmax': { source: { rows: 20_000, cols: 768, classes: 100 }, loss: 'softmax', C: 10 },
    'few-shot-softmax': { source: { rows: 400, cols: 384, classes: 8 }, loss: 'softmax', C: 100 },
  },
  l1: {
    classic: lasso(counts('classic', [1, 2]), 0.01),
    reviews: lasso(unitRows('reviews', [1, 2]), 0.01),
    news20: lasso(unitRows('news20', COMPUTERS), 0.001),
    a9a: lasso(counts('a9a', [1]), 0.001),
    w8a: lasso(counts('w8a', [1]), 0.001),
    'dense-lasso': lasso({ rows: 50_000, cols: 500, loss: 'squared' }, 0.01, 'squared'),
  },
  glm: {
    'dense-poisson-l2': poisson(DENSE, 0),
    'dense-poisson-l1': poisson(DENSE, 1),
    'sparse-poisson-l2': poisson(SPARSE, 0),
    'sparse-poisson-l1': poisson(SPARSE, 1),
    'dense-quantile': quantile(DENSE),
    'sparse-quantile': quantile(SPARSE),
  },
  more: {
    'text-weak': { source: tfidf('news20', COMPUTERS), loss: 'logistic', C: 1000, ...plain },
    'text-hinge': { source: tfidf('tdt2'), loss: 'hinge', C: 1, ...plain },
    'text-counts-softmax': { source: counts('classic'), loss: 'softmax', C: 1 },
    'text-elastic-net': { source: tfidf('tdt2', [2, 4]), loss: 'squared', C: 10, l1Ratio: 0.5, ...plain },
    'one-hot-svm': { source: counts('w8a'), loss: 'squared-hinge', C: 1, ...plain },
    'image-softmax': { source: { images: 60_000 }, loss: 'softmax', C: 0.1 },
    'three-classes': { source: { rows: 20_000, cols: 384, classes: 3 }, loss: 'softmax', C: 1000 },
    'thousand-classes': { source: { rows: 20_000, cols: 128, classes: 1000 }, loss: 'softmax', C: 1 },
    'wide-softmax': { source: { rows: 1500, cols: 4096, classes: 10 }, loss: 'softmax', C: 100 },
    'leukemia-lasso': lasso(counts('leukemia'), 0.01, 'squared'),
    'tall-l1': lasso({ rows: 200_000, cols: 100, loss: 'logistic' }, 0.01),
    'correlated-l1': lasso({ rows: 10_000, cols: 300, loss: 'logistic', correlation: 0.9, seed: 3 }, 0.005),
    'million-l1': lasso({ rows: 1_000_000, cols: 1_000_000, perRow: 50, loss: 'logistic' }, 0.001),
  },
};

/** Also writes the model for the judge: each output's weights and then its intercept, as float64. */
const timeFit = inFreshProcess('fit', async (posed: Problem & Stored & { l1Ratio: number }) => {
  const { loss, quantile, C, l1Ratio, intercept, oneHot, rows, cols } = posed;
  const data = userData(posed, oneHot);
  const [l1, l2] = [l1Ratio, 1 - l1Ratio].map((share) => share / (C * rows));
  const { cold, warm, result } = await coldAndWarm(() =>
    svrg.fit(data, { loss, quantile, intercept, l1, l2, backend: 'cpu' }),
  );
  const outputs = result.weights.map((weights, c) =>
    denseWeights({ weights: [weights] }, cols + 1).fill(result.intercepts[c], -1),
  );
  const model = cachePath('job-model.bin');
  writeFileSync(model, Buffer.concat(outputs.map((output) => Buffer.from(output.buffer))));
  return { cold, warm, model, report: result.report };
});

async function race({ source, ...job }: Job, shrink: Shrink): Promise<Race> {
  const stored = await store(shrunk(source, shrink));
  const C = 'C' in job ? job.C : 1 / (job.share * lambdaMax(retrieve(stored), job.loss) * stored.rows);
  const posed = { l1Ratio: 0, intercept: true, ...job, ...stored, C };
  const { cold, warm, model, report } = await timeFit(posed);
  const { objective, peer } = askPeer<{ objective: number; peer: PeerTime }>('fit.py', {
    ...posed,
    model,
    error: ERROR,
  });
  if (!report.converged || !(Math.abs(objective / report.objective - 1) < 1e-8))
    refuse(`the objective is ${objective}, and svrg reported ${JSON.stringify(report)}`);
  const suitsGlmnet = job.loss === 'poisson' || (job.l1Ratio === 1 && job.loss !== 'quantile');
  const task = { ...posed, penalty: 1 / (C * stored.rows), goal: objective * (1 + ERROR), best: peer.seconds };
  return { peer: (suitsGlmnet && askPeer<PeerTime | null>('fit.R', task)) || peer, warm, cold };
}

await runSuites(SUITES, race, printRaces);
