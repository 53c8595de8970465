// The peak memory of a cross-validation, against its number of folds.
import { userData } from '../jobs/ours.js';
import { svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import { type Stored, store } from '../support/datasets.js';
import { markdownTable, printSection, size } from '../support/print.js';
import { JOBS, type Job } from './jobs.js';

const FOLDS = [5, 10, 20, 40];
const SHOWN = ['text-cv', 'tall-logistic-cv', 'tall-lasso-cv'];

const peakOf = inFreshProcess('peak', async ({ job, stored, folds }: { job: Job; stored: Stored; folds: number }) => {
  await svrg.cv(userData(stored), { loss: job.loss, folds, points: 10, minRatio: 0.01, backend: 'cpu' });
  return 1024 * process.resourceUsage().maxRSS;
});

export async function memory(): Promise<void> {
  const rows = [];
  for (const job of JOBS.filter(({ name }) => SHOWN.includes(name))) {
    const [stored, row] = [await store(job.source), [job.name]];
    for (const folds of FOLDS) row.push(size(await peakOf({ job, stored, folds })));
    rows.push(row);
  }
  printSection("The process's peak memory", markdownTable(['job', ...FOLDS.map((folds) => `${folds} folds`)], rows));
}
