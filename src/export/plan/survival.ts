// A Cox model's chances of no event by some times, which are exp(−exp(score + the log of a cumulative hazard)).
import { quote } from '../../messages/wording.js';
import type { Survival } from '../../model/model.js';
import { hazardAt } from '../../model/prediction/survival.js';
import type { Cells } from './cells.js';
import type { Expression } from './expression.js';

/** Stands for the log of no hazard, since not every database has infinities. */
const NEVER = -1e300;

export interface SurvivalPlan {
  times: number[];
  /** The column of strata, and the place that it gives, which is missing for a stratum that the model lacks. */
  column?: string;
  stratum: Expression;
  /** For each time, a value for each stratum. */
  logHazards: number[][];
}

export function survivalPlan({ curves }: Survival, times: number[], cells: Cells, column?: string): SurvivalPlan {
  // A database may write the number 1 as 1.0.
  const spellings = curves.flatMap(({ stratum = '' }, place) =>
    [stratum, `${stratum}.0`].map((text): [string, number] => [text, place]),
  );
  return {
    times,
    column,
    stratum: column === undefined ? 0 : cells.exactly(column, new Map(spellings)),
    logHazards: times.map((time) => curves.map((curve) => Math.max(Math.log(hazardAt(curve, time)), NEVER))),
  };
}

export function survivalNote({ strata }: Survival, plan?: SurvivalPlan): string[] {
  if (!plan) return ['the prediction is a relative risk; for chances of survival too, set `times`'];
  return strata === true ? [`the model has strata: give each row's as ${quote(plan.column ?? '')}`] : [];
}
