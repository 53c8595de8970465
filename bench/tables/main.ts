// npm run bench:tables -- [texts | growth | scoring ...]
import { runProgram } from '../support/child.js';
import { choose, readArguments } from '../support/choose.js';
import { printMachine } from '../support/print.js';
import { growth, scoring } from './encoding.js';
import { texts } from './texts.js';

await runProgram(async () => {
  const parts = choose(Object.entries({ texts, growth, scoring }), ([name]) => [name], readArguments({}).positionals);
  printMachine();
  for (const [, run] of parts) await run();
});
