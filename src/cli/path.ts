import type { Command } from 'commander';
import { plural } from '../messages/wording.js';
import { AbortError } from '../model/abort.js';
import { pathOptions } from '../model/options/option-table.js';
import type { PathOptions } from '../model/options/options.js';
import { path } from '../model/tuning/path.js';
import { checkSweep } from '../model/tuning/sweep.js';
import { EXIT } from './exit.js';
import { sweepingLine, withTrainingProgress } from './progress.js';
import { TrainingMeasure } from './quality.js';
import { pathSummary } from './summary.js';
import { tell } from './terminal.js';
import { addTrainingCommand, deliver } from './training.js';

export function addPathCommand(program: Command): void {
  addTrainingCommand<PathOptions>(program, {
    name: 'path',
    description: 'fit a model at each value of a penalty or a radius',
    writes: 'the path',
    draws: 'the weights along the path',
    own: pathOptions(),
    check: checkSweep,
    async run({ data, rows, options, flags }) {
      const measure = new TrainingMeasure();
      const following = withTrainingProgress(sweepingLine, (listeners) =>
        path(data, { ...options, ...listeners }, measure.onTraining),
      );
      const result = await following.catch((error) => {
        if (!(error instanceof AbortError && error.path)) throw error;
        tell('warning', `interrupted after ${plural(error.path.values.length, 'point')}`);
        process.exitCode = EXIT.notConverged;
        return error.path;
      });
      await deliver(result, flags, async () => pathSummary(result, rows, await measure.ofPath(result.models)));
    },
  });
}
