// Answers the questions that assembly/pathwise/joint.ts asks about a joint loss.
import { type Bend, benderOf } from '../problem/joint-loss.js';
import type { Rows } from './rows.js';

const QUESTIONS = { evaluate: 0, keep: 1 };

/** The descent evaluates the loss in `derivatives`. */
export function answerer(rows: Rows, derivatives: Float64Array): (question: number, address: number) => number {
  const margins = new Float64Array(rows.count);
  let bend: Bend | undefined;
  return (question, address) => {
    if (question === QUESTIONS.evaluate) return rows.expand(derivatives).value;
    const vector = new Float64Array(rows.machine.arena.buffer, address, rows.count);
    if (question === QUESTIONS.keep) {
      margins.set(vector);
      const kept = rows.expand(margins);
      vector.set(kept.curvatures);
      bend = benderOf(kept, rows.shares);
    } else bend?.(vector);
    return 0;
  };
}
