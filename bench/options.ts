// What an option costs beside the same job without it, where it leaves the optimum alone and where it does not.
import { Random } from '../src/data/random.js';
import { type FitOptions, svrg } from './support/built.js';
import { refuse, runSuites } from './support/choose.js';
import { retrieve, store, unitRows } from './support/datasets.js';
import { markdownTable, printSection, times } from './support/print.js';
import { pairedMedians, timed } from './support/timing.js';

const text = retrieve(await store(unitRows('tdt2', [1, 3, 5, 7])));
const tall = retrieve(await store({ rows: 5000, cols: 50, loss: 'squared' }));
const { rows, cols } = text.X;
const random = new Random(1);
const filled = (length: number, value: (k: number) => number) => new Float64Array(length).map((_, k) => value(k));

type Added = FitOptions & { offsets?: Float64Array };
type Job = (added: Added) => Promise<{ converged: boolean }>;

function fitText(options: FitOptions): Job {
  return async ({ offsets, ...added }) =>
    (await svrg.fit({ ...text, offsets }, { l2: 1 / rows, threads: 1, backend: 'cpu', ...options, ...added })).report;
}

const JOBS = {
  'squared hinge': fitText({ loss: 'squared-hinge' }),
  hinge: fitText({ loss: 'hinge' }),
  logistic: fitText({ loss: 'logistic' }),
  'elastic net': fitText({ loss: 'logistic', l1: 0.1 / rows }),
  'lasso path': async ({ trace, groups }) =>
    (await svrg.path(tall, { trace, groups, over: groups ? 'l1L2' : 'l1', threads: 1, backend: 'cpu' })).models[99]
      .report,
} satisfies Record<string, Job>;

const offsets = filled(rows, () => random.normal() / 2);
const factors = filled(cols, () => 4 ** (2 * random.uniform() - 1));
const counts = new Float64Array(cols);
if ('indices' in text.X) for (const j of text.X.indices) counts[j]++;
const common = counts.toSorted().at(-10) ?? 0;

const SUITES: Record<string, Record<string, [Job, Added]>> = {
  idle: {
    'squared hinge, `lower: -1e6`': [JOBS['squared hinge'], { lower: -1e6 }],
    'hinge, offsets of zero': [JOBS.hinge, { offsets: new Float64Array(rows) }],
    'logistic, offsets of zero': [JOBS.logistic, { offsets: new Float64Array(rows) }],
    'elastic net, `penaltyFactors` all 1': [JOBS['elastic net'], { penaltyFactors: filled(cols, () => 1) }],
    'lasso path, `trace: true`': [JOBS['lasso path'], { trace: true }],
  },
  active: {
    'squared hinge, `lower: 0`': [JOBS['squared hinge'], { lower: 0 }],
    'hinge, `lower: 0`': [JOBS.hinge, { lower: 0 }],
    'hinge, normal offsets': [JOBS.hinge, { offsets }],
    'logistic, normal offsets': [JOBS.logistic, { offsets }],
    'elastic net, `penaltyFactors` from 1/4 to 4': [JOBS['elastic net'], { penaltyFactors: factors }],
    'logistic, `l2Factors` from 1/4 to 4': [JOBS.logistic, { l2Factors: factors }],
    'logistic, `l2Factors` of 0 for 10 words': [JOBS.logistic, { l2Factors: counts.map((it) => Number(it < common)) }],
    'lasso path, groups of 5': [
      JOBS['lasso path'],
      { groups: Array.from({ length: 50 }, (_, j) => Math.floor(j / 5)) },
    ],
  },
};

async function cost([job, added]: [Job, Added]): Promise<number> {
  const call = (options: Added) => timed(async () => (await job(options)).converged || refuse('it did not converge'));
  const [plain, changed] = await pairedMedians(call({}), call(added), 5);
  return changed / plain;
}

await runSuites(SUITES, cost, (suite, costs) => {
  const rows = costs.map(([name, ratio]) => [name, times(ratio)]);
  printSection(suite, markdownTable(['job and option', 'time with / without'], rows));
});
