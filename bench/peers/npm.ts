// ml-logistic-regression has neither a penalty nor a stopping test: it takes a given number of gradient steps of a given
// size. So the problem here has no penalty, and it gets the best size from a grid and the fewest steps that suffice.
import { createRequire } from 'node:module';
import type { Matrix } from 'ml-matrix';
import { denseWeights, svrg } from '../support/built.js';
import { remembered } from '../support/cache.js';
import { generate, type Recipe } from '../support/generate.js';
import { count, duration, markdownTable, printSection, scientific, times } from '../support/print.js';
import { objective, TARGET_ERROR } from '../support/score.js';
import { timed, warmMedian } from '../support/timing.js';

interface Steps {
  numSteps: number;
  learningRate: number;
}

interface Classifier {
  train(X: Matrix, y: Matrix): void;
  classifiers: { weights: Matrix }[];
}

const require = createRequire(import.meta.url);
const LogisticRegression: new (steps: Steps) => Classifier = require('ml-logistic-regression');
const matrices: typeof import('ml-matrix') = require('ml-matrix');
const { version } = require('ml-logistic-regression/package.json');

const RECIPE: Recipe = { rows: 2000, cols: 20, loss: 'logistic' };
/** Times the number of rows, since it sums the gradient. */
const STEP_SIZES = [8, 4, 2, 1];
const MOST_STEPS = 1024;

/** The least count up to `most` that is `enough`. */
function fewest(most: number, enough: (count: number) => boolean): number | undefined {
  let [low, high] = [0, 1];
  for (; !enough(high); [low, high] = [high, Math.min(2 * high, most)]) if (high === most) return undefined;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (enough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

export async function compareWithNpm({ prepareOnly }: { prepareOnly?: boolean }): Promise<void> {
  const data = generate(RECIPE);
  const { rows, cols } = RECIPE;
  const X = matrices.Matrix.from1DArray(rows, cols, [...data.X.values]);
  const y = matrices.Matrix.columnVector(Array.from(data.y, (label) => Number(label > 0)));
  const theirs = (steps: Steps) => {
    const model = new LogisticRegression(steps);
    model.train(X, y);
    return new Float64Array(model.classifiers[0].weights.to1DArray());
  };
  const ours = async (tol?: number) =>
    denseWeights(await svrg.fit(data, { loss: 'logistic', intercept: false, tol }), cols);
  const score = (w: Float64Array) => objective(data, 'logistic', 0, w);

  const { optimum, steps } = await remembered('npm', [RECIPE, version, STEP_SIZES], async () => {
    // With no penalty there is no dual bound, so a long run of each solver checks the other.
    const patient = theirs({ numSteps: MOST_STEPS, learningRate: 2 / rows });
    const optimum = Math.min(score(await ours(1e-12)), score(patient));
    let steps: Steps | undefined;
    for (const learningRate of STEP_SIZES.map((size) => size / rows)) {
      const enough = (numSteps: number) => score(theirs({ numSteps, learningRate })) / optimum - 1 <= TARGET_ERROR;
      const numSteps = fewest(steps?.numSteps ?? MOST_STEPS, enough);
      if (numSteps) steps = { numSteps, learningRate };
    }
    if (!steps) throw new Error(`ml-logistic-regression did not converge in ${MOST_STEPS} steps`);
    return { optimum, steps };
  });
  if (prepareOnly) return;

  const theirSeconds = await warmMedian(timed(() => theirs(steps)));
  const ourSeconds = await warmMedian(timed(ours));
  const row = [
    `dense logistic, ${count(rows)} × ${cols}, no penalty`,
    duration(theirSeconds),
    duration(ourSeconds),
    times(theirSeconds / ourSeconds),
    scientific(Math.max(0, score(await ours()) / optimum - 1)),
  ];
  printSection(
    'On npm',
    markdownTable(['case', `ml-logistic-regression ${version}`, 'svrg', 'speed-up', "svrg's error"], [row]),
    `It takes ${steps.numSteps} steps at a rate of ${steps.learningRate}, the best found, and trains a model for each class.`,
  );
}
