// scikit-learn's SGDClassifier.partial_fit on the same file for the same time, and how far from the optimum it ends.
import { blocksOf, type Design } from '../../src/data/row-source.js';
import { dot } from '../../src/linalg/vector.js';
import { logProbabilityOf } from '../../src/model/prediction/outputs.js';
import { marginsAt } from '../../src/model/prediction/scores.js';
import { openData } from '../../src/node.js';
import { askDriver } from '../jobs/theirs.js';
import type { Files } from './files.js';
import { classOf, type Recipe } from './rows.js';

export interface Task {
  recipe: Recipe;
  files: Files;
  l2: number;
  positive: number[];
}

/** The weights and then the intercept, and the rows that it has seen. */
interface Answer {
  point: number[];
  seen: number;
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

/** With its default steps, and with their average. Each is given `seconds`. */
export async function raceSgd(task: Task, seconds: number) {
  const { recipe, files, l2, positive } = task;
  const answers = [false, true].map((average) =>
    askDriver<Answer>('partial_fit.py', [
      JSON.stringify({ ...files, cols: recipe.cols, l2, positive, seconds, average }),
    ]),
  );
  const objectives = await objectivesOf(
    task,
    answers.map(({ point }) => Float64Array.from(point)),
  );
  return answers.map(({ seen }, k) => ({ average: k === 1, passes: seen / recipe.rows, objective: objectives[k] }));
}
