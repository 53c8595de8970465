import type { Loss } from '../loss.js';
import { logistic } from './logistic.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { squaredHinge } from './squared-hinge.js';

/** The smooth losses, by name. The hinge is not one: src/solvers/svm/ solves it. */
export const losses = {
  squared,
  logistic,
  'squared-hinge': squaredHinge,
  softmax,
} satisfies Record<string, Loss>;

export type LossName = keyof typeof losses | 'hinge';

export const LOSSES = [...Object.keys(losses), 'hinge'] as readonly LossName[];

/** A loss itself; or for the hinge, its square, which has the same targets and about the same scale. */
export function smoothLoss(name: LossName): Loss {
  return losses[name === 'hinge' ? 'squared-hinge' : name];
}

export const isRegression = (name: LossName): boolean => smoothLoss(name).target === 'real';
export const couplesOutputs = (name: LossName): boolean => smoothLoss(name).target === 'multiclass';
