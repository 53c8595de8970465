// npm run bench:peers -- [CASE or SUITE ...] [--prepare] [--plots] [--runs N]
//
//   --prepare  only fill the cache: data, optima and the peers' tolerances
//   --plots    also draw time against error, into docs/figures/
//   --runs N   time every solver at least N times
import { runProgram } from '../support/child.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { printMachine, progress } from '../support/print.js';
import { loadTask, SUITES } from './cases.js';
import { compareWithNpm } from './npm.js';
import { timeSvrg } from './ours.js';
import { findPeers } from './peers.js';
import { measurePanel, writePlots } from './plots.js';
import { prepare } from './prepare.js';
import { type Outcome, printAccuracy, printMethod, printTimes } from './report.js';
import { timePeers } from './theirs.js';

await runProgram(async () => {
  const { values: flags, positionals } = readArguments({
    prepare: { type: 'boolean' },
    plots: { type: 'boolean' },
    runs: { type: 'string' },
  });
  const runs = flags.runs === undefined ? undefined : Number(flags.runs);
  if (runs !== undefined && !(runs >= 1)) refuse('--runs must be a number, 1 or more');
  const names = [...SUITES.flatMap((suite) => suite.cases.map(({ name }) => [name, suite.name])), ['npm']];
  const wanted = new Set(choose(names, (entry) => entry, positionals).map(([name]) => name));

  const peers = findPeers();
  if (!flags.prepare) printMachine(...peers.map(({ name, version }) => `${name} ${version}`));
  const all: Outcome[] = [];
  for (const suite of SUITES) {
    const outcomes: Outcome[] = [];
    const panels = [];
    for (const benchCase of suite.cases.filter(({ name }) => wanted.has(name))) {
      const task = await loadTask(benchCase);
      const prepared = await prepare(task, peers);
      if (flags.prepare) continue;
      progress(`${task.name}: timing`);
      const { optima } = prepared;
      const { data: _, ...description } = task;
      const ours = await timeSvrg({ ...description, optima, runs });
      const outcome = { benchCase, optima, ours, theirs: await timePeers(task, prepared, runs) };
      outcomes.push(outcome);
      if (flags.plots) panels.push(await measurePanel(task, outcome));
    }
    if (outcomes.length > 0) printTimes(suite.title, outcomes, peers);
    writePlots(suite.name, panels, peers);
    all.push(...outcomes);
  }
  if (wanted.has('npm')) await compareWithNpm({ prepareOnly: flags.prepare });
  if (all.length === 0) return;
  printAccuracy(all, peers);
  printMethod();
});
