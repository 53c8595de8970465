// What `train`, `fit`, `path` and `cv` share: their flags, the reading of their files, and the delivery of a result.
import type { Command } from 'commander';
import { threadsFor } from '../compute/machine.js';
import { startWorkers } from '../compute/pool.js';
import { savePlot } from '../io/plot-file.js';
import type { OpenOptions } from '../io/types.js';
import { writeAtomically } from '../io/write-file.js';
import { AbortError } from '../model/abort.js';
import { Deadline } from '../model/deadline.js';
import type { Model, Path } from '../model/model.js';
import { checkAgainst, type OptionTable } from '../model/options/option-kinds.js';
import { problemOptions, solverOptions } from '../model/options/option-table.js';
import type { CvOptions, ProblemOptions, SolverOptions } from '../model/options/options.js';
import type { Dataset } from '../model/training/dataset.js';
import { EXIT, interruptSignal } from './exit.js';
import { addFlags, givenOptions } from './flags.js';
import {
  addReadFlags,
  fileOptions,
  openWithFlags,
  type RowFlags,
  readOptionFiles,
  rowsOf,
  withRowValues,
} from './inputs.js';
import { checkOutputs, type OutputFlags, outputFile } from './outputs.js';
import { note, print, printLines, tell } from './terminal.js';

/** A search on so many rows is sure to use the workers, which can start while the rows are being encoded. */
const LONG_SEARCH_ROWS = 2000;

export interface Job<Options> {
  data: Dataset;
  rows: number;
  options: Options;
  flags: OutputFlags;
  /** For a search. It counts from before the file was read, and Ctrl-C brings it forward. */
  deadline: Deadline;
}

interface TrainingCommand<Options> {
  name: string;
  description: string;
  /** For the help: what `-o` writes and what `--plot` draws. */
  writes: string;
  draws: string;
  /** The options that the command has beyond those of the problem and the solver. */
  own?: OptionTable;
  /** Those two, if it has only some of them. */
  shared?: OptionTable[];
  /** Refuses options that cannot go together. It runs before any file is read. */
  check(options: Options): void;
  run(job: Job<Options>): Promise<void>;
}

export function addTrainingCommand<Options extends ProblemOptions & SolverOptions>(
  program: Command,
  {
    name,
    description,
    writes,
    draws,
    own = {},
    shared = [problemOptions(), solverOptions()],
    check,
    run,
  }: TrainingCommand<Options>,
): void {
  const command = program
    .command(name)
    .description(description)
    .argument('<data>', 'a CSV, JSON, xlsx, Parquet, Arrow, LIBSVM or NumPy file, or - for standard input')
    .option('-o, --output <file>', `write ${writes} as JSON`)
    .option('--json', `print ${writes} as JSON, in place of the summary`)
    .option('--plot <file.svg>', `draw ${draws}`)
    .option('--weights <file|column>', 'the weight of each row')
    .option('--offsets <file|column>', "added to each row's margin, such as the log of its exposure");
  const groups = {
    [name === 'fit' ? 'Inference:' : 'Search:']: own,
    'Problem:': shared[0],
    'Solver:': shared[1],
  };
  for (const [heading, table] of Object.entries(groups)) addFlags(command, heading, table);
  addReadFlags(command);
  const table: OptionTable = Object.assign({}, ...Object.values(groups));

  command.action(async (path: string, flags: OutputFlags & RowFlags & { labels?: string }) => {
    const given = givenOptions(command, table);
    const files = fileOptions(given, table);
    checkAgainst(table, { ...given, ...Object.fromEntries(files.map(([option]) => [option, undefined])) });
    check(given as Options);
    const keys = Object.keys(given).filter((option) => table[option][0].from === 'file-or-column');
    await checkOutputs(flags, [
      path,
      flags.weights,
      flags.offsets,
      flags.labels,
      ...keys.map((option) => String(given[option])),
      ...files.map(([, file]) => file),
    ]);
    const deadline = new Deadline((given as CvOptions).seconds);
    const signal = interruptSignal(['SIGINT'], () => {
      if (!deadline.hurry()) return false;
      note('ending the search, and fitting the best so far; press Ctrl-C again to quit');
      process.exitCode = EXIT.notConverged;
      return true;
    });
    const { ignore, memory } = given as Pick<OpenOptions, 'ignore' | 'memory'>;
    const read = await openWithFlags(path, command, { ignore, memory, signal });
    if (name !== 'fit' && rowsOf(read) >= LONG_SEARCH_ROWS)
      startWorkers(threadsFor((given as SolverOptions).threads) - 1);
    const untold = new Set(read.notes);
    const onNote = (text: string) => {
      untold.delete(text);
      note(text);
    };
    try {
      const data = await withRowValues(read, flags, signal);
      const options = { ...(await readOptionFiles(given, table, read, signal)), signal, onNote } as Options;
      await run({ data, rows: rowsOf(read), options, flags, deadline });
    } catch (error) {
      // How the file was read may be the cause.
      for (const text of untold) note(text);
      throw error;
    } finally {
      await read.close();
    }
  });
}

/** The model, or the best one so far if Ctrl-C came first. */
export function bestOf(work: Promise<Model>): Promise<Model> {
  return work.catch((error) => (error instanceof AbortError && error.model) || Promise.reject(error));
}

/** A path's JSON may be longer than a string can be. */
function* jsonOf(result: Model | Path): Generator<string> {
  if ('models' in result) {
    const { models, ...rest } = result;
    yield `${JSON.stringify(rest).slice(0, -1)},"models":[`;
    for (const [k, model] of models.entries()) yield `${k > 0 ? ',' : ''}${JSON.stringify(model)}`;
    yield ']}\n';
  } else yield `${JSON.stringify(result)}\n`;
}

function savedLine(result: Model | Path, file: string | undefined, isSaved: boolean): string {
  const noun = 'models' in result ? 'path' : 'model';
  if (file === undefined) return `The ${noun} was not saved. To keep it, add -o ${noun}.json`;
  return isSaved ? `Saved the ${noun} to ${file}` : `The ${noun} could not be saved.`;
}

/** Without `flags`, the command has no way to save its result. */
export async function deliver(
  result: Model | Path,
  flags: OutputFlags | undefined,
  summary: () => Promise<string[]>,
): Promise<void> {
  const reports = ('models' in result ? result.models : [result]).map(({ report }) => report);
  const warnings = [...new Set(reports.flatMap((report) => report.warnings))];
  for (const warning of warnings.slice(0, 5)) tell('warning', warning);
  if (warnings.length > 5) tell('warning', `and ${warnings.length - 5} more, which the JSON holds`);
  if (reports.some((report) => !report.converged)) process.exitCode = EXIT.notConverged;
  if (!flags) return printLines(await summary());
  const file = outputFile(flags);
  let isSaved = false;
  try {
    if (file !== undefined) await writeAtomically(file, jsonOf(result));
    isSaved = true;
  } finally {
    // Even if the disk has filled up meanwhile, the result is shown.
    if (flags.json || flags.output === '-') await print(jsonOf(result));
    else await printLines([...(await summary()), '', savedLine(result, file, isSaved)]);
  }
  if (flags.plot !== undefined) await savePlot(flags.plot, result);
}
