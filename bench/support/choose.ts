// A benchmark's command line: the names of its parts, and --shrink N, which divides the rows by N for a quick trial.
import { type ParseArgsConfig, parseArgs } from 'node:util';
import { runProgram } from './child.js';
import { printMachine, progress } from './print.js';

/** Gives as many of the rows as the command line allows. */
export type Shrink = (rows: number) => number;

/** Ends a benchmark that was asked for something it cannot do, without a stack trace. */
export function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

/** The items that the command line names, by any of their names; all of them if it names none. */
export function choose<Item>(items: Item[], namesOf: (item: Item) => string[], wanted: string[]): Item[] {
  const known = new Set(items.flatMap(namesOf));
  for (const name of wanted) if (!known.has(name)) refuse(`${name} is not one of: ${[...known].join(', ')}`);
  return items.filter((item) => wanted.length === 0 || namesOf(item).some((name) => wanted.includes(name)));
}

export function readArguments<Options extends ParseArgsConfig['options']>(options: Options) {
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

function runChosen<Item>(
  items: Item[],
  namesOf: (item: Item) => string[],
  run: (chosen: Item[], shrink: Shrink) => Promise<void>,
) {
  return runProgram(async () => {
    const { values, positionals } = readArguments({ shrink: { type: 'string', default: '1' } });
    const factor = Number(values.shrink);
    if (!(factor >= 1)) refuse('--shrink must be a number, 1 or more');
    const chosen = choose(items, namesOf, positionals);
    printMachine();
    await run(chosen, (rows) => Math.ceil(rows / factor));
  });
}

/** The main program of a benchmark whose parts each print their own table. */
export function runParts(parts: Record<string, (shrink: Shrink) => unknown>): Promise<void> {
  return runChosen(
    Object.entries(parts),
    ([name]) => [name],
    async (chosen, shrink) => {
      for (const [, run] of chosen) await run(shrink);
    },
  );
}

/** The main program of a benchmark with a table for each suite, and a row for each job. Either may be named. */
export function runSuites<Job, Row>(
  suites: Record<string, Record<string, Job>>,
  measure: (job: Job, shrink: Shrink) => Promise<Row>,
  print: (suite: string, rows: [name: string, row: Row][]) => void,
): Promise<void> {
  const jobs = Object.entries(suites).flatMap(([suite, jobs]) => Object.keys(jobs).map((name) => [suite, name]));
  return runChosen(
    jobs,
    (names) => names,
    async (chosen, shrink) => {
      for (const suite of new Set(chosen.map(([suite]) => suite))) {
        const rows: [string, Row][] = [];
        for (const [, name] of chosen.filter(([own]) => own === suite)) {
          progress(name);
          rows.push([name, await measure(suites[suite][name], shrink)]);
        }
        print(suite, rows);
      }
    },
  );
}
