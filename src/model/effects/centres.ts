// A model's profile, summand by summand, with what stands in for it where the model has none.
import { type Axis, positionOf, valueAtPosition } from '../../tables/encoders/basis.js';
import { checkModelOnce } from '../check-model.js';
import type { Model, ModelLike } from '../model.js';
import { weightOf } from '../prediction/scores.js';
import { checkProfile, type LineProfile, needProfile, type TermProfile } from './profile.js';
import { featuresAt, productOfRow, type Spread, shapeOf, stepsAlong } from './shapes.js';
import { type Summand, summandsOf } from './summands.js';

export interface Centre extends Pick<TermProfile, 'means' | 'errors' | 'seen'> {
  importance: number | null;
  /** Of a column. */
  spread?: Spread;
}

export interface Centred {
  model: Model;
  summands: Summand[];
  centres: Centre[];
  spreadOf(column: Summand): Spread;
}

/** `ends` has the least value, the mean and the greatest. */
function lineCentre({ weights }: Model, { axis: given, pieces }: Summand, ends: number[], deviation?: number): Centre {
  const axis = given as Axis;
  const slopes = weights.map((own) => weightOf(own, pieces[0].first));
  const slope = Math.hypot(...slopes) / Math.sqrt(slopes.length) / (axis.knots[1] - axis.knots[0]);
  return {
    importance: deviation === undefined ? null : slope * deviation,
    means: slopes.map((own) => own * positionOf(axis, ends[1])),
    spread: { values: [...new Set(ends)].sort((a, b) => a - b).concat(Number.NaN), shares: [] },
  };
}

/** An encoding has the mean of each number. Categories and the steps along a curve count alike, and a text as an empty one. */
function assumed(model: Model, summand: Summand): Centre {
  const { kind, axis, categories, pieces } = summand;
  const { weights, options } = model;
  if (axis && kind === 'line') {
    const mean = options.normalizeRows ? 0 : axis.fill;
    const step = 1 / (model.scales?.[pieces[0].first] || 1);
    const ends = [mean - step, mean, mean + step].map(
      (it) => axis.knots[0] + it * (valueAtPosition(axis, 1) - axis.knots[0]),
    );
    return lineCentre(model, summand, ends);
  }
  const means = weights.map(() => 0);
  const grid = axis ? (kind === 'curve' ? stepsAlong(axis) : [...categories.keys()]) : [];
  for (const piece of options.normalizeRows ? [] : pieces) {
    const [shape, { term }] = [shapeOf(piece, weights), piece];
    const X = axis && featuresAt(shape, [summand], [grid]);
    for (const [c, own] of shape.weights.entries()) {
      for (let row = 0; X && row < X.rows; row++) means[c] += productOfRow(X, row, own) / X.rows;
      if (term?.role === 'list') means[c] += term.fill.reduce((sum, mean, j) => sum + mean * own[j], 0);
    }
  }
  const spread = { values: [...grid, Number.NaN], shares: [...grid.map(() => 1 / grid.length), 0] };
  return { importance: null, means, ...(axis && { spread }) };
}

const UNPROFILED = {
  table:
    'numbers are measured from their training means, categories from the plain mean of their weights, and texts from an empty one',
  matrix: 'each feature is measured from zero',
};

export function centred(model: ModelLike, onNote?: (note: string) => void): Centred {
  checkModelOnce(model);
  checkProfile(model.profile, model.weights.length);
  const { profile, encoding, options } = model;
  if (!profile) {
    const basis = UNPROFILED[encoding && !options.normalizeRows ? 'table' : 'matrix'];
    onNote?.(`the model has no profile of its training rows, so ${basis}, and importances are unknown`);
  }
  const lines = new Map((profile?.lines as LineProfile[] | undefined)?.map(([name, ...figures]) => [name, figures]));
  const terms = new Map(profile?.terms.map((term) => [term.name, term]));
  const summands = summandsOf(model);
  const centres = summands.map((summand): Centre => {
    const { name, kind, categories, axis } = summand;
    const [line, term] = [lines.get(name), terms.get(name)];
    if (kind === 'line' && line) return lineCentre(model, summand, [line[2], line[0], line[3]], line[1]);
    if (kind === 'line' || !term) return assumed(model, summand);
    if (!axis) return term;
    const { grid = kind === 'curve' ? stepsAlong(axis) : [...categories.keys()], shares = [] } = term;
    needProfile(grid.length > 0 && shares.length === grid.length + 1);
    return { ...term, spread: { values: [...grid, Number.NaN], shares, isWhole: grid === term.grid } };
  });
  return { model, summands, centres, spreadOf: (column) => centres[summands.indexOf(column)].spread as Spread };
}
