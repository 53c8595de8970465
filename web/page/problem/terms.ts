// The penalties and constraints that the form offers, and the options that each stands for.
import { PATH_OPTIONS } from '../../../src/model/model.js';
import { optionsAt } from '../../../src/model/tuning/sweep.js';
import type { Problem } from '../../protocol.js';
import type { Fields } from '../fields.js';

interface Term {
  formula: string;
  /** The label of its size, if it has one. */
  strength?: string;
  /** The controls that go with it. */
  controls: string[];
}

const penalty = (formula: string, ...controls: string[]): Term => ({ formula, strength: 'Strength λ', controls });
const ball = (formula: string): Term => ({ formula, strength: 'Radius τ', controls: ['l2'] });

export const TERMS: Record<string, Term> = {
  l1: penalty('Adds λ ‖w‖₁, which sets weights to zero.', 'l2'),
  l2: penalty('Adds λ/2 ‖w‖², which shrinks all weights.'),
  elastic: penalty('Gives l1 the share r of λ, and l2 the rest. List several ratios to try each.', 'l1Ratio'),
  l1L2: penalty('Adds λ Σ ‖w_g‖₂, which drops all the features of a column at once.', 'l1', 'l2'),
  l1Inf: penalty('Adds λ Σ ‖wⱼ‖∞, which drops a feature from all outputs at once.', 'l2'),
  l1Ball: ball('Keeps ‖w‖₁ ≤ τ, which sets weights to zero.'),
  l1InfBall: ball('Keeps Σ ‖wⱼ‖∞ ≤ τ, which drops a feature from all outputs at once.'),
  simplex: { formula: 'Keeps w ≥ 0, with a fixed sum.', strength: 'Sum', controls: ['lower', 'upper', 'l2'] },
  box: { formula: 'Keeps each weight between two bounds.', controls: ['lower', 'upper', 'l1', 'l2'] },
  none: { formula: 'Minimizes the loss alone.', controls: ['standardErrors'] },
};

export const TERM_CONTROLS = [...new Set(Object.values(TERMS).flatMap(({ controls }) => controls))];

function elasticNet(fields: Fields, strength?: number): Pick<Problem, 'options' | 'sweep'> {
  const ratios = fields.list('l1Ratio')?.map(Number) ?? [0.5];
  if (!ratios.every((ratio) => ratio >= 0 && ratio <= 1))
    fields.refuse('l1Ratio', 'numbers from 0 to 1, with commas between them');
  if (strength === undefined) return { options: {}, sweep: { l1Ratio: ratios.length > 1 ? ratios : ratios[0] } };
  if (ratios.length > 1) fields.refuse('l1Ratio', 'one number when the strength is given');
  return { options: optionsAt({ over: 'l1', l1Ratio: ratios[0] }, strength) };
}

/** The options that the chosen term sets, and what is left to cross-validation. */
export function readTerm(fields: Fields): Pick<Problem, 'options' | 'sweep'> {
  const term = fields.control('term').value;
  const strength = fields.number('strength', 'a number, 0 or more', (value) => value >= 0 && value < Infinity);
  if (term === 'elastic') return elasticNet(fields, strength);
  const added = {
    ...fields.read('number', ['l1', 'l2', 'lower', 'upper']),
    ...fields.read('text', ['standardErrors']),
  };
  if (term === 'simplex') return { options: { ...added, simplex: strength ?? 1 } };
  const over = PATH_OPTIONS.find((name) => name === term);
  if (!over) return { options: added };
  return strength === undefined ? { options: added, sweep: { over } } : { options: { ...added, [over]: strength } };
}
