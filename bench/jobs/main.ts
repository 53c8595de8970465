// npm run bench:jobs -- [JOB or SUITE or growth or products ...]

import { refuse } from '../support/choose.js';
import { store } from '../support/datasets.js';
import { progress } from '../support/print.js';
import { growth } from './growth.js';
import { JOBS, type Job } from './jobs.js';
import { timeFit } from './ours.js';
import { products } from './products.js';
import type { Race } from './report.js';
import { runSuites } from './suites.js';
import { askDriver, type PeerTime } from './theirs.js';

async function race(job: Job): Promise<Race> {
  progress(`${job.name}: timing`);
  const stored = await store(job.source);
  const { cold, warm, model, report } = await timeFit({ job, stored });
  const { objective, peer } = askDriver<{ objective: number; peer: PeerTime }>('fit_job.py', [
    JSON.stringify({ ...job, ...stored, model }),
  ]);
  if (!report.converged || !(Math.abs(objective / report.objective - 1) < 1e-8))
    refuse(`${job.name}: the objective is ${objective}, and svrg reported ${JSON.stringify(report)}`);
  return { name: job.name, peer, warm, cold };
}

await runSuites(JOBS, race, { growth, products });
