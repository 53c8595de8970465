// Paths and 5-fold cross-validations, with the data in memory, beside glmnet and over the values that it chooses.
import { svrg } from './support/built.js';
import { inFreshProcess } from './support/child.js';
import { refuse, runSuites, type Shrink } from './support/choose.js';
import { counts, type Source, type Stored, shrunk, store, TOPS, tfidf, userData } from './support/datasets.js';
import { askPeer } from './support/peers.js';
import { coldAndWarm, printRaces, type Race } from './support/race.js';

interface Job {
  call: 'path' | 'cv';
  source: Source;
  loss: 'squared' | 'logistic' | 'softmax';
  l1Ratio?: number;
  standardize?: boolean;
}

const generated = (loss: 'squared' | 'logistic', rows: number, cols: number) => ({
  loss,
  source: { rows, cols, loss },
});

const SUITES: Record<string, Record<string, Job>> = {
  everyday: {
    'wide-path': { call: 'path', source: counts('leukemia'), loss: 'logistic' },
    'tall-path': { call: 'path', source: counts('a9a'), loss: 'logistic' },
    'small-path': { call: 'path', ...generated('logistic', 300, 15) },
    'square-lasso-path': { call: 'path', ...generated('squared', 1000, 3000) },
    'text-cv': { call: 'cv', source: tfidf('classic', [1, 2]), loss: 'logistic' },
    'text-softmax-cv': { call: 'cv', source: tfidf('classic'), loss: 'softmax' },
    'tall-lasso-cv': { call: 'cv', ...generated('squared', 200_000, 50) },
  },
  more: {
    'wide-lasso-path': { call: 'path', source: counts('leukemia'), loss: 'squared' },
    'square-logistic-path': { call: 'path', ...generated('logistic', 1000, 3000) },
    'tall-lasso-path': { call: 'path', ...generated('squared', 50_000, 200) },
    'text-counts-path': { call: 'path', source: counts('reviews', [1, 2]), loss: 'logistic' },
    'text-lasso-path': { call: 'path', source: tfidf('classic', [3]), loss: 'squared' },
    'text-softmax-path': { call: 'path', source: tfidf('classic'), loss: 'softmax' },
    'wide-elastic-net-cv': {
      call: 'cv',
      source: counts('leukemia'),
      loss: 'logistic',
      l1Ratio: 0.5,
      standardize: true,
    },
    'small-cv': { call: 'cv', ...generated('logistic', 300, 15) },
    'square-logistic-cv': { call: 'cv', ...generated('logistic', 1000, 3000) },
    'tall-logistic-cv': { call: 'cv', ...generated('logistic', 20_000, 100) },
    'one-hot-cv': { call: 'cv', source: counts('a9a'), loss: 'logistic', standardize: true },
    'image-lasso-cv': { call: 'cv', source: { images: 20_000, positive: TOPS }, loss: 'squared' },
    'embedding-softmax-cv': { call: 'cv', source: { rows: 1000, cols: 128, classes: 5 }, loss: 'softmax' },
  },
};

const timeOurs = inFreshProcess('tune', async (posed: Omit<Job, 'source'> & Stored & { values: number[] }) => {
  const { call, loss, l1Ratio, standardize, values } = posed;
  const data = userData(posed);
  const options = { loss, l1Ratio, standardize, values, backend: 'cpu' as const };
  const { cold, warm, result } = await coldAndWarm(async () =>
    call === 'cv' ? [await svrg.cv(data, options)] : (await svrg.path(data, options)).models,
  );
  const faults = result.flatMap(({ report }) => report.warnings).filter((warning) => warning.includes('converge'));
  return { cold, warm, faults };
});

async function race({ source, ...job }: Job, shrink: Shrink): Promise<Race> {
  const posed = { ...job, ...(await store(shrunk(source, shrink))) };
  const { seconds, values } = askPeer<{ seconds: number; values: number[] }>('tune.R', {
    l1Ratio: 1,
    standardize: false,
    ...posed,
  });
  const { cold, warm, faults } = await timeOurs({ ...posed, values });
  if (faults.length > 0) refuse(faults[0]);
  return { peer: { name: 'glmnet', seconds }, warm, cold };
}

await runSuites(SUITES, race, printRaces);
