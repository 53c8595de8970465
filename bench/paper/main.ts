// The paper's four experiments, with their plots, and the speed of its epochs.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cachePath } from '../support/cache.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { printMachine } from '../support/print.js';
import { SETS, type SetName } from './data.js';
import { againstEpochs } from './epochs.js';
import { exactSpeed } from './exact-speed.js';
import { EXPERIMENTS, type Results, runExperiments } from './experiments.js';
import { drawExperiment, printExperiment, printProblems } from './present.js';

const { values, positionals } = readArguments({
  seeds: { type: 'string', default: '10' },
  redraw: { type: 'boolean', default: false },
  out: { type: 'string', default: 'docs/figures' },
});
const seeds = Number(values.seeds);
if (!Number.isInteger(seeds) || seeds < 1) refuse(`--seeds must be a whole number of at least 1, not ${values.seeds}`);

/** `--redraw` takes the results of the last run, where there was one. */
async function resultsOn(name: SetName): Promise<Results> {
  const path = cachePath('paper', `${name}-${seeds}.json`);
  if (!values.redraw || !existsSync(path)) writeFileSync(path, JSON.stringify(await runExperiments(name, seeds)));
  return JSON.parse(readFileSync(path, 'utf8'));
}

async function figures(): Promise<void> {
  const results: Results[] = [];
  for (const name of SETS) results.push(await resultsOn(name));
  printProblems(results);
  for (const experiment of EXPERIMENTS) {
    drawExperiment(experiment, results, values.out);
    printExperiment(experiment, results);
  }
}

const parts = choose(
  Object.entries({ steps: exactSpeed, epochs: againstEpochs, figures }),
  ([name]) => [name],
  positionals,
);
printMachine();
for (const [, run] of parts) await run();
