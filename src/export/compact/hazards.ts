// A Cox model's baseline hazards have a step at each event, and are most of its file.
import type { Survival } from '../../model/model.js';

/** A step is kept once the hazard has grown by this share, which moves no chance of survival by more than 1/e of it. */
const GROWTH = 0.005;

export const HAZARD_NOTE = 'its baseline hazard has fewer steps, which moves a chance of survival by 0.002 at most';

export function withFewerSteps(survival: Survival): Survival {
  const curves = survival.curves.map(({ times, hazards, ...rest }) => {
    const kept: number[] = [];
    for (const [k, hazard] of hazards.entries())
      if (k === 0 || hazard > (1 + GROWTH) * hazards[kept[kept.length - 1]]) kept.push(k);
    return { ...rest, times: kept.map((k) => times[k]), hazards: kept.map((k) => Number(hazards[k].toPrecision(5))) };
  });
  return { ...survival, curves };
}
