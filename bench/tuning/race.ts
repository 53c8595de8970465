import { coldAndWarm, userData } from '../jobs/ours.js';
import type { Race } from '../jobs/report.js';
import { askDriver } from '../jobs/theirs.js';
import { svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import { refuse } from '../support/choose.js';
import { type Stored, store } from '../support/datasets.js';
import { progress } from '../support/print.js';
import type { Job } from './jobs.js';

const FAMILIES = { squared: 'gaussian', logistic: 'binomial', softmax: 'multinomial' };

const timeOurs = inFreshProcess(
  'tune',
  async ({ job, stored, values }: { job: Job; stored: Stored; values: number[] }) => {
    const { loss, l1Ratio, standardize } = job;
    const data = userData(stored);
    const options = { loss, l1Ratio, standardize, values, backend: 'cpu' as const };
    const { cold, warm, result } = await coldAndWarm(async () =>
      job.call === 'cv' ? [await svrg.cv(data, options)] : (await svrg.path(data, options)).models,
    );
    const faults = result.flatMap(({ report }) => report.warnings).filter((warning) => warning.includes('converge'));
    return { cold, warm, faults };
  },
);

export async function race(job: Job): Promise<Race> {
  progress(`${job.name}: timing`);
  const stored = await store(job.source);
  const { seconds, values } = askDriver<{ seconds: number; values: number[] }>(
    'tune.R',
    [stored.folder, stored.rows, stored.cols, job.call, FAMILIES[job.loss], job.l1Ratio ?? 1, job.standardize].map(
      String,
    ),
  );
  const { cold, warm, faults } = await timeOurs({ job, stored, values });
  if (faults.length > 0) refuse(`${job.name}: ${faults[0]}`);
  return { name: job.name, peer: { name: 'glmnet', seconds }, warm, cold };
}
