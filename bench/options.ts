// npm run bench:options -- [idle | active]
// What an option costs beside the same job without it: both where it leaves the optimum alone, and where it does not.
import { Random } from '../src/data/random.js';
import { type FitOptions, svrg } from './support/built.js';
import { choose, readArguments } from './support/choose.js';
import { retrieve, store } from './support/datasets.js';
import { duration, markdownTable, printMachine, printSection, progress, times, verdict } from './support/print.js';
import { pairedMedians, timed } from './support/timing.js';

/** The most that an option may cost. */
const LIMIT = 2;

const text = retrieve(await store({ file: 'tdt2.svm.gz', positive: [1, 3, 5, 7], unitRows: true }));
const tall = retrieve(await store({ rows: 5000, cols: 50, loss: 'squared' }));
const { rows, cols } = text.X;
const random = new Random(1);
const filled = (length: number, value: (k: number) => number) => new Float64Array(length).map((_, k) => value(k));

type Added = FitOptions & { offsets?: Float64Array };
type Job = (added: Added) => Promise<{ route?: string[]; converged: boolean }>;

function fitText(options: FitOptions): Job {
  return async ({ offsets, ...added }) =>
    (await svrg.fit({ ...text, offsets }, { l2: 1 / rows, threads: 1, backend: 'cpu', ...options, ...added })).report;
}

const JOBS = {
  'squared hinge': fitText({ loss: 'squared-hinge' }),
  hinge: fitText({ loss: 'hinge' }),
  logistic: fitText({ loss: 'logistic' }),
  'elastic net': fitText({ loss: 'logistic', l1: 0.1 / rows }),
  'lasso path': async ({ trace }) => (await svrg.path(tall, { trace, threads: 1, backend: 'cpu' })).models[99].report,
} satisfies Record<string, Job>;

const offsets = filled(rows, () => random.normal() / 2);
const factors = filled(cols, () => 4 ** (2 * random.uniform() - 1));
const counts = new Float64Array(cols);
if ('indices' in text.X) for (const j of text.X.indices) counts[j]++;
const common = counts.toSorted().at(-10) ?? 0;

const CASES: [kind: string, job: keyof typeof JOBS, option: string, added: Added][] = [
  ['idle', 'squared hinge', '`lower: -1e6`', { lower: -1e6 }],
  ['idle', 'hinge', 'offsets of zero', { offsets: new Float64Array(rows) }],
  ['idle', 'logistic', 'offsets of zero', { offsets: new Float64Array(rows) }],
  ['idle', 'elastic net', '`penaltyFactors` all 1', { penaltyFactors: filled(cols, () => 1) }],
  ['idle', 'lasso path', '`trace: true`', { trace: true }],
  ['active', 'squared hinge', '`lower: 0`', { lower: 0 }],
  ['active', 'hinge', '`lower: 0`', { lower: 0 }],
  ['active', 'hinge', 'normal offsets', { offsets }],
  ['active', 'logistic', 'normal offsets', { offsets }],
  ['active', 'elastic net', '`penaltyFactors` from 1/4 to 4', { penaltyFactors: factors }],
  ['active', 'logistic', '`l2Factors` from 1/4 to 4', { l2Factors: factors }],
  ['active', 'logistic', '`l2Factors` of 0 for 10 words', { l2Factors: counts.map((count) => Number(count < common)) }],
];

const table = [];
for (const [, name, option, added] of choose(CASES, ([kind]) => [kind], readArguments({}).positionals)) {
  progress(`${name}, ${option}`);
  const job: Job = JOBS[name];
  const [plain, changed] = await pairedMedians(
    timed(() => job({})),
    timed(() => job(added)),
    5,
  );
  const { route = [], converged } = await job(added);
  const ratio = changed / plain;
  table.push([
    name,
    option,
    duration(plain),
    duration(changed),
    times(ratio),
    route.join(', '),
    verdict(converged && ratio <= LIMIT),
  ]);
}
printMachine();
printSection(
  'What an option costs',
  'One thread. The fits are on tdt2 with unit rows and an l2 of 1/rows, and the path is on 5,000 × 50 generated values. Each time is the median of warm calls, made in turn with those of its pair.',
  markdownTable(['job', 'added option', 'without', 'with', 'ratio', 'route', `at most ${LIMIT}×`], table),
);
