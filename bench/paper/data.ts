import { losses } from '../../src/problem/losses/index.js';
import type { Problem } from '../../src/problem/problem.js';
import { retrieve, store } from '../support/datasets.js';

/** The labels that make the positive class. The paper does not give its own split. */
const POSITIVE = { classic: [1, 2], reviews: [1, 2], tdt2: [1, 3, 5, 7] };

export type SetName = keyof typeof POSITIVE;
export const SETS = Object.keys(POSITIVE) as SetName[];

/** τ */
export const RADIUS = 10;

/** Logistic regression with no intercept, on raw counts: with unit rows the two samplings would be the same. */
export async function paperProblem(name: SetName): Promise<Problem> {
  const { X, y } = retrieve(await store({ file: `${name}.svm.gz`, positive: POSITIVE[name] }));
  return { X, targets: y, loss: losses.logistic, outputs: 1, intercept: false };
}
