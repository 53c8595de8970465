import type { Command } from 'commander';
import { duration } from '../messages/figures.js';
import { plural } from '../messages/wording.js';
import { checkTrain } from '../model/additive/options.js';
import type { Model } from '../model/model.js';
import { trainOptions } from '../model/options/option-table.js';
import type { TrainOptions, TrainProgress } from '../model/options/options.js';
import { heldOutFindings } from './decisions.js';
import { withTrainingProgress } from './progress.js';
import { metricTable } from './quality.js';
import { briefSummary } from './summary.js';
import { termRanking } from './term-ranking.js';
import { addTrainingCommand, bestOf, deliver } from './training.js';

const STAGES: Record<TrainProgress['stage'], string> = {
  ridge: 'tuning the ridge',
  curves: 'finding curves',
  pairs: 'finding pairs',
  background: 'filling in small effects',
  monotone: 'making it monotone',
  lines: 'fitting straight lines',
  final: 'fitting all rows',
};

const trainingLine = ({ stage, fits, terms, seconds }: TrainProgress) =>
  `${STAGES[stage]}: ${plural(terms, 'term')} after ${plural(fits, 'fit')}, ${duration(seconds)}`;

function heldOutLines({ train: found }: Model): string[] {
  if (!found) return [];
  const heading = `Quality on ${plural(found.rows, 'row')} that took no part in choosing the model`;
  return ['', heading, ...metricTable({ 'this model': found.heldOut, 'straight lines': found.straightLines })];
}

export const trainSummary = (model: Model, rows?: number, seconds?: number): string[] => [
  ...briefSummary(model, rows, seconds),
  ...heldOutLines(model),
  ...heldOutFindings(model),
  ...termRanking(model),
];

export function addTrainCommand(program: Command): void {
  const [own, ...shared] = trainOptions();
  addTrainingCommand<TrainOptions>(program, {
    name: 'train',
    description: 'make the best model, with nothing to choose: curves and pairs, or a tuned ridge',
    writes: 'the model',
    draws: "the model's curves and pairs",
    own,
    shared,
    check: checkTrain,
    async run({ data, rows, options, flags, deadline }) {
      const { train } = await import('../model/additive/train.js');
      const model = await bestOf(
        withTrainingProgress(trainingLine, (listeners) =>
          train(data, { ...options, ...listeners }, undefined, deadline),
        ),
      );
      await deliver(model, flags, async () => trainSummary(model, rows, process.uptime()));
    },
  });
}
