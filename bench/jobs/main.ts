// npm run bench:jobs -- [JOB or SUITE or growth or products ...]
import { runProgram } from '../support/child.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { store } from '../support/datasets.js';
import { printMachine, progress } from '../support/print.js';
import { growth } from './growth.js';
import { JOBS, type Job } from './jobs.js';
import { timeFit } from './ours.js';
import { products } from './products.js';
import { printRaces, type Race } from './report.js';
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

const EXTRAS = { growth, products };

await runProgram(async () => {
  const names = [...JOBS.map(({ name, suite }) => [name, suite]), ...Object.keys(EXTRAS).map((name) => [name])];
  const wanted = new Set(choose(names, (entry) => entry, readArguments({}).positionals).map(([name]) => name));
  printMachine();
  const [everyday, neighbours]: Race[][] = [[], []];
  for (const job of JOBS.filter(({ name }) => wanted.has(name)))
    (job.suite === 'neighbours' ? neighbours : everyday).push(await race(job));
  printRaces('Everyday jobs', everyday);
  printRaces('Their neighbours', neighbours);
  for (const [name, run] of Object.entries(EXTRAS)) if (wanted.has(name)) await run();
});
