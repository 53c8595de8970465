import type { Command } from 'commander';
import { fit } from '../model/fit.js';
import { checkCombination } from '../model/options/check-options.js';
import { fitOptions } from '../model/options/option-table.js';
import type { FitOptions } from '../model/options/options.js';
import { fittingLine, withTrainingProgress } from './progress.js';
import { TrainingMeasure } from './quality.js';
import { modelSummary } from './summary.js';
import { addTrainingCommand, bestOf, deliver } from './training.js';

export function addFitCommand(program: Command): void {
  addTrainingCommand<FitOptions>(program, {
    name: 'fit',
    description: 'fit a model',
    writes: 'the model',
    draws: "the convergence, or a Cox model's survival curves and effects",
    own: fitOptions(),
    check: checkCombination,
    async run({ data, rows, options, flags }) {
      // A model with no trace is drawn as `show` draws it.
      const trace = flags.plot === undefined || options.loss === 'cox' ? options.trace : true;
      const measure = new TrainingMeasure();
      const model = await bestOf(
        withTrainingProgress(fittingLine, (listeners) =>
          fit(data, { ...options, trace, ...listeners }, measure.onTraining),
        ),
      );
      await deliver(model, flags, async () => modelSummary(model, rows, await measure.ofModel(model)));
    },
  });
}
