import type { Command } from 'commander';
import { plantedProblem } from '../data/planted.js';
import { plural } from '../messages/wording.js';
import { fit } from '../model/fit.js';
import type { Model } from '../model/model.js';
import { checkOptions } from '../model/options/check-options.js';
import { solverOptions } from '../model/options/option-table.js';
import type { FitOptions } from '../model/options/options.js';
import { interruptSignal } from './exit.js';
import { addFlags, givenOptions } from './flags.js';
import { fittingLine } from './progress.js';
import { TrainingMeasure } from './quality.js';
import { modelSummary } from './summary.js';
import { withProgress } from './terminal.js';
import { bestOf, deliver } from './training.js';

const SHAPE = { rows: 100_000, cols: 50_000, perRow: 40, planted: 30, target: 'labels' } as const;

function recovery({ weights: [{ indices, values }] }: Model, truth: Float64Array): string[] {
  const found = indices.filter((j, k) => truth[j] * values[k] > 0).length;
  const others = plural(indices.length - found, 'other');
  return ['', `It found ${found} of the ${SHAPE.planted} planted weights with the right sign, and ${others}.`];
}

export function addDemoCommand(program: Command): void {
  const { backend, threads, seed } = solverOptions();
  const table = { backend, threads, seed };
  const command = program.command('demo').description('fit a generated sparse problem with planted weights');
  addFlags(command, 'Options:', table);
  command.action(async () => {
    const given: FitOptions = givenOptions(command, table);
    checkOptions('fit', given);
    const { X, y, truth } = plantedProblem({ ...SHAPE, seed: given.seed ?? 0 });
    const options = { ...given, loss: 'logistic', l1: 0.002, signal: interruptSignal() } as const;
    const measure = new TrainingMeasure();
    const model = await bestOf(
      withProgress(fittingLine, (onProgress) => fit({ X, y }, { ...options, onProgress }, measure.onTraining), 0),
    );
    const next = 'The model was not saved. For your own data: svrg cv FILE --target COLUMN -o model.json';
    await deliver(model, undefined, async () => [
      ...modelSummary(model, X.rows, await measure.ofModel(model)),
      ...recovery(model, truth),
      next,
    ]);
  });
}
