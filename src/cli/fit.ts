import type { Command } from 'commander';
import { checkCombination } from '../model/check-options.js';
import { fit } from '../model/fit.js';
import type { FitOptions } from '../model/options.js';
import { fittingLine } from './progress.js';
import { modelSummary } from './summary.js';
import { withProgress } from './terminal.js';
import { addTrainingCommand, bestOf, deliver } from './training.js';

export function addFitCommand(program: Command): void {
  addTrainingCommand<FitOptions>(program, {
    name: 'fit',
    description: 'fit a model',
    writes: 'the model',
    draws: 'the convergence',
    check: checkCombination,
    async run({ data, rows, options, flags }) {
      const trace = flags.plot === undefined ? options.trace : true;
      const model = await bestOf(
        withProgress(fittingLine, (onProgress) => fit(data, { ...options, trace, onProgress })),
      );
      await deliver(model, flags, () => modelSummary(model, rows));
    },
  });
}
