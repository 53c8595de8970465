import type { Command } from 'commander';
import { cvOptions, pathOptions } from '../model/options/option-table.js';
import type { CvOptions } from '../model/options/options.js';
import { checkCv, cv } from '../model/tuning/cv.js';
import { sweepingLine, withTrainingProgress } from './progress.js';
import { TrainingMeasure } from './quality.js';
import { cvSummary, modelSummary } from './summary.js';
import { addTrainingCommand, bestOf, deliver } from './training.js';

export function addCvCommand(program: Command): void {
  addTrainingCommand<CvOptions>(program, {
    name: 'cv',
    description: 'choose a penalty or a radius by cross-validation, and fit it',
    writes: 'the model',
    draws: 'the cross-validation curve',
    own: { ...pathOptions(), ...cvOptions() },
    check: checkCv,
    async run({ data, rows, options, flags, deadline }) {
      const measure = new TrainingMeasure();
      const model = await bestOf(
        withTrainingProgress(sweepingLine, (listeners) =>
          cv(data, { ...options, ...listeners }, measure.onTraining, deadline),
        ),
      );
      const choice = model.cv ? cvSummary(model.cv, options.select ?? 'best') : [];
      await deliver(model, flags, async () => [...choice, ...modelSummary(model, rows, await measure.ofModel(model))]);
    },
  });
}
