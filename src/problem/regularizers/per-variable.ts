import type { PerVariable } from '../regularizer.js';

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

/** NaN passes through, so that a solver that has diverged can tell. */
export function clamp(value: number, lower: number, upper: number): number {
  if (value <= lower) return lower;
  if (value >= upper) return upper;
  return value;
}
