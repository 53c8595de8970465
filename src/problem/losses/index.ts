import type { Loss } from '../loss.js';
import { logistic } from './logistic.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { squaredHinge } from './squared-hinge.js';

/** The smooth losses, by name. The hinge is not one: src/solvers/svm.ts solves its dual. */
export const losses = {
  squared,
  logistic,
  'squared-hinge': squaredHinge,
  softmax,
} satisfies Record<string, Loss>;
