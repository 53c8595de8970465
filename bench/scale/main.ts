// npm run bench:scale -- [PART ...] [--shrink N]
//
//   --shrink N  divide the rows by N, to try a part quickly; the targets are meant for the full size
import { runProgram } from '../support/child.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { printMachine } from '../support/print.js';
import { responsiveness } from './abort.js';
import { wholeCommand } from './command.js';
import { largeProblems, repeatedFits, tenTimesTheRows } from './memory.js';
import { threadsInPage } from './page.js';
import { threadsInNode } from './threads.js';
import type { Shrink } from './workload.js';

const PARTS: Record<string, (shrink: Shrink) => Promise<void>> = {
  threads: threadsInNode,
  page: threadsInPage,
  rows: tenTimesTheRows,
  large: largeProblems,
  repeat: repeatedFits,
  abort: responsiveness,
  command: wholeCommand,
};

await runProgram(async () => {
  const { values: flags, positionals } = readArguments({ shrink: { type: 'string' } });
  const factor = Number(flags.shrink ?? 1);
  if (!(factor >= 1)) refuse('--shrink must be a number, 1 or more');
  const parts = choose(Object.entries(PARTS), ([name]) => [name], positionals);
  printMachine();
  for (const [, run] of parts) await run((recipe) => ({ ...recipe, rows: Math.ceil(recipe.rows / factor) }));
});
