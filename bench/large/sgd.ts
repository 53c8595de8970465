// scikit-learn's SGDClassifier.partial_fit on the same file for the same time, and how far from the optimum it ends.
import { blocksOf, type Design } from '../../src/data/row-source.js';
import { dot } from '../../src/linalg/vector.js';
import { logProbabilityOf } from '../../src/model/prediction/outputs.js';
import { marginsAt } from '../../src/model/prediction/scores.js';
import { openData } from '../../src/node.js';
import { askPeer } from '../support/peers.js';
import type { Files } from './files.js';
import { classOf, type Recipe } from './rows.js';

export interface Task {
  recipe: Recipe;
  files: Files;
  l2: number;
  positive: number[];
}

async function objectivesOf({ recipe, files, l2, positive }: Task, points: Float64Array[]): Promise<number[]> {
  const data = await openData(files.data, { labels: files.labels, memory: '1GB' });
  const totals = points.map((point) => (l2 / 2) * dot(point.subarray(0, -1), point));
  for await (const { first, block } of blocksOf((data as { X: Design }).X)) {
    for (const [k, point] of points.entries()) {
      for (const [i, margin] of marginsAt(block, point, 1).entries())
        totals[k] -=
          logProbabilityOf('logistic')(positive.includes(classOf(recipe, first + i)) ? margin : -margin) / recipe.rows;
    }
  }
  await data.close();
  return totals;
}

/** The better of its default steps and their average. Each is given `seconds`, and gives its weights and then its intercept. */
export async function objectiveOfSgd(task: Task, seconds: number): Promise<number> {
  const { recipe, files, l2, positive } = task;
  const points = [false, true].map((average) =>
    Float64Array.from(
      askPeer<number[]>('partial_fit.py', { ...files, cols: recipe.cols, l2, positive, seconds, average }),
    ),
  );
  return Math.min(...(await objectivesOf(task, points)));
}
