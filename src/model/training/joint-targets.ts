// The way into the Cox and ordinal models, which are loaded only when they are asked for.
import type { Labels } from '../../data/labels.js';
import { cox } from '../../problem/losses/cox.js';
import { ordinal } from '../../problem/losses/ordinal.js';
import { nuisanceFields } from '../nuisance.js';
import { survivalTargets } from './follow-up.js';
import { ordinalTargets } from './levels.js';
import type { TargetRequest, Targets } from './targets.js';

export function jointTargets(y: Labels, request: TargetRequest): Targets {
  return request.loss === 'cox'
    ? { ...survivalTargets(y, request), joint: cox(request), complete: nuisanceFields }
    : { ...ordinalTargets(y, request), joint: ordinal, complete: nuisanceFields };
}
