import { type CoordinateForm, type PerVariable, valueAt } from '../regularizer.js';

export type Box = Pick<CoordinateForm, 'lower' | 'upper'>;

/** The values of the chosen variables. One number for all stays one number. */
export function pick(values: PerVariable, variables: Int32Array): PerVariable {
  if (typeof values === 'number') return values;
  const picked = new Float64Array(variables.length);
  for (let k = 0; k < variables.length; k++) picked[k] = values[variables[k]];
  return picked;
}

export function some(values: PerVariable, test: (value: number) => boolean): boolean {
  return typeof values === 'number' ? test(values) : values.some(test);
}

/** Σ term(j) over the variables below `count` that are not among `variables` (ascending). */
export function sumOverHeld(variables: Int32Array, count: number, term: (variable: number) => number): number {
  let sum = 0;
  for (let j = 0, next = 0; j < count; j++) {
    if (next < variables.length && variables[next] === j) next++;
    else sum += term(j);
  }
  return sum;
}

/** Whether a bound lies in the direction of `slope`; given a point, one that this has reached. */
export function isBlocked({ lower, upper }: Box, variable: number, slope: number, at?: Float64Array): boolean {
  const bound = valueAt(slope > 0 ? upper : lower, variable);
  return at ? at[variable] === bound : Number.isFinite(bound);
}

/** The value nearest to zero that a variable's bounds allow. */
export function restOf({ lower, upper }: Box, variable: number): number {
  return clamp(0, valueAt(lower, variable), valueAt(upper, variable));
}

/** NaN passes through, so that a solver that has diverged can tell. */
export function clamp(value: number, lower: number, upper: number): number {
  if (value <= lower) return lower;
  if (value >= upper) return upper;
  return value;
}
