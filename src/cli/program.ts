import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { SvrgError } from '../errors.js';
import { addBenchCommand } from './bench.js';
import { addCvCommand } from './cv.js';
import { addDemoCommand } from './demo.js';
import { addDevicesCommand } from './devices.js';
import { EXIT } from './exit.js';
import { addExportCommand } from './export.js';
import { addFitCommand } from './fit.js';
import { addExamples, withHint } from './help.js';
import { addPathCommand } from './path.js';
import { addPredictCommand } from './predict.js';
import { addShowCommand } from './show.js';
import { printable, tell, tellLines } from './terminal.js';
import { addTrainCommand } from './train.js';
import { addUiCommand } from './ui.js';

const COMMANDS = [
  addTrainCommand,
  addFitCommand,
  addPredictCommand,
  addShowCommand,
  addPathCommand,
  addCvCommand,
  addExportCommand,
  addDemoCommand,
  addDevicesCommand,
  addBenchCommand,
  addUiCommand,
];

export function createProgram(): Command {
  const program = new Command('svrg')
    .description('Sparse and constrained linear models, with a certificate of accuracy.')
    .version(manifest.version)
    .exitOverride();
  for (const add of COMMANDS) add(program);
  for (const command of [program, ...program.commands]) {
    command.configureOutput({
      outputError: (message, write) => write(withHint(message, command).replace(/.+/g, printable)),
    });
    addExamples(command);
  }
  return program.addHelpText('after', '\nExit codes: 0 done, 1 bad input or failure, 2 bad usage, 3 not converged.');
}

/** Runs the process's arguments, and turns whatever is thrown into a message and an exit code. */
export async function run(program: Command): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
}

function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  if (error instanceof SvrgError) {
    tell('svrg', error.message);
    return error.code === 'usage' ? EXIT.usage : EXIT.failure;
  }
  const { name, message = String(error), stack = message } = Object(error) as Partial<Error>;
  if (name === 'AbortError') {
    tell('svrg', 'interrupted before there was a result; nothing was written');
    return EXIT.interrupted;
  }
  if (process.env.SVRG_DEBUG) tellLines(stack.split('\n'));
  else tell('svrg', `unexpected failure: ${message} (SVRG_DEBUG=1 shows where)`);
  return EXIT.failure;
}
