// npm run bench -- [core | family | multiclass | gradient | engines | polyhedron ...]
import { runProgram } from '../support/child.js';
import { choose, readArguments } from '../support/choose.js';
import { printMachine, printSection } from '../support/print.js';
import { engines } from './engines.js';
import { gradientPass } from './gradient.js';
import { polyhedronCases } from './polyhedron.js';
import { referenceCases } from './reference.js';

const reference = (suite: string) => () =>
  process.env.SVRG_DATA
    ? referenceCases(suite)
    : printSection(`Reference cases: ${suite}`, 'Skipped: set SVRG_DATA to the folder of the public data.');

const PARTS = {
  core: reference('core'),
  family: reference('family'),
  multiclass: reference('multiclass'),
  gradient: gradientPass,
  engines,
  polyhedron: polyhedronCases,
};

await runProgram(async () => {
  const parts = choose(Object.entries(PARTS), ([name]) => [name], readArguments({}).positionals);
  printMachine();
  for (const [, run] of parts) await run();
});
