// A loss that is no sum over the rows stays in JavaScript, where src/backends/joint-descent.ts answers for it. So such a
// descent runs only on the calling thread. Its Hessian can be far below the diagonal that the sweeps see, so it relies on an
// exact factor: the model keeps the Hessian that the factor was begun with, and both are renewed together.
import { Kernel } from '../losses';
import { copyBytes } from '../memory';
import { at, type Descent, type Floats } from './state';

/** Each overwrites a vector that has a value for each row, with answers for a share of 1. */
export enum Question {
  /** From margins to derivatives. It returns the loss. */
  Evaluate = 0,
  /** From margins to the diagonal that bounds the Hessian there. That Hessian is kept. */
  Keep = 1,
  /** From a change of the margins to the kept Hessian times that. */
  Bend = 2,
}

export declare function ask(question: i32, vector: usize): f64;

export function isJoint(d: Descent): bool {
  return d.terms.kernel === Kernel.Joint;
}

/** Writes shares · the kept Hessian · vector. */
export function weigh(d: Descent, vector: Floats, out: Floats): void {
  const rows = d.columns.cols;
  copyBytes(at(out), at(vector), rows << 3);
  ask(Question.Bend, at(out));
  for (let i: usize = 0; i < rows; i++) out[i] *= d.shares[i];
  d.work += f64(40 * rows);
}
