import { runProgram } from '../support/child.js';
import { choose, readArguments } from '../support/choose.js';
import { printMachine } from '../support/print.js';
import { printRaces, type Race } from './report.js';

/** Runs the jobs, suites and extras that the command line names, or else all of them. */
export function runSuites<Job extends { name: string; suite: string }>(
  jobs: Job[],
  race: (job: Job) => Promise<Race>,
  extras: Record<string, () => Promise<void>>,
) {
  return runProgram(async () => {
    const names = [...jobs.map(({ name, suite }) => [name, suite]), ...Object.keys(extras).map((name) => [name])];
    const wanted = new Set(choose(names, (entry) => entry, readArguments({}).positionals).map(([name]) => name));
    printMachine();
    const [everyday, neighbours]: Race[][] = [[], []];
    for (const job of jobs.filter(({ name }) => wanted.has(name)))
      (job.suite === 'neighbours' ? neighbours : everyday).push(await race(job));
    printRaces('Everyday jobs', everyday);
    printRaces('Their neighbours', neighbours);
    for (const [name, run] of Object.entries(extras)) if (wanted.has(name)) await run();
  });
}
