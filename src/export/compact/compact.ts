// A smaller model in the same format: weights that matter little are dropped, and the rest lose their needless digits.
import { count, plural } from '../../messages/wording.js';
import type { Model, SparseVector } from '../../model/model.js';
import { countWeights } from '../../model/prediction/named-weights.js';
import { featuresFor, type NewData } from '../../model/prediction/new-data.js';
import { headOf, isMulticlass } from '../../model/prediction/outputs.js';
import { scoresOf } from '../../model/prediction/scores.js';
import type { EncodedColumn } from '../../tables/encoding/encoding.js';
import { Change } from './change.js';
import { HAZARD_NOTE, withFewerSteps } from './hazards.js';
import { featureSizes } from './sizes.js';

/** The digits of a weight whose feature's size is not known, and of a text's idf. */
const DIGITS = { weight: 7, idf: 3 };
/** Rounding may cost a weight this share of what dropping may. */
const ROUNDING = 0.1;
/**
 * Without rows to check on: the share of the squared effects that may go, for each rival of a class, and in all. Among
 * many classes, most weights belong to those that are far behind, and cannot change the outcome.
 */
const LOST = { each: 2e-4, most: 0.02 };

const rounded = (value: number, digits: number) => Number(value.toPrecision(digits));

/** A weight's effect is its product with its feature's size. Those with an effect below `least` are dropped. */
function thinned({ indices, values }: SparseVector, sizes: Float64Array, least: number): SparseVector {
  const kept: SparseVector = { indices: [], values: [] };
  for (let k = 0; k < indices.length; k++) {
    const [value, size] = [values[k], sizes[indices[k]]];
    if (Math.abs(value) * size < least) continue;
    let digits = Number.isNaN(size) ? DIGITS.weight : 1;
    while (digits < 17 && Math.abs(rounded(value, digits) - value) * size > ROUNDING * least) digits++;
    kept.indices.push(indices[k]);
    kept.values.push(rounded(value, digits));
  }
  return kept;
}

/** The whole vocabulary stays, since a word with no weight still adds to the length of its text. */
function withShortFactors<Term extends EncodedColumn>(term: Term): Term {
  const short = (list: number[]) => list.map((factor) => rounded(factor, DIGITS.idf));
  if (term.role === 'text') return { ...term, idf: short(term.idf) };
  return term.role === 'letters' ? { ...term, scales: short(term.scales) } : term;
}

/** Without what prediction does not need, or what was measured or proved of the full model. */
function stripped(model: Model): Model {
  const { cv, train, profile, inference, supportVectors, scales, featureNames, encoding, options, report, ...rest } =
    model;
  const { trace, ...brief } = report;
  return {
    ...rest,
    ...(rest.survival && { survival: withFewerSteps(rest.survival) }),
    ...(featureNames && !encoding && { featureNames }),
    ...(encoding && {
      encoding: {
        ...encoding,
        columns: encoding.columns.map(withShortFactors),
        ...(encoding.terms && { terms: encoding.terms.map(withShortFactors) }),
      },
    }),
    options: Object.fromEntries(Object.entries(options).filter(([, value]) => Object(value) !== value)),
    report: {
      ...brief,
      converged: false,
      stoppedBy: 'compacted',
      gap: null,
      warnings: [
        'the weights were pruned and rounded, so nothing is proved of them; the objective is that of the full model',
      ],
    },
  };
}

/** The largest effect at which those below it hold no more than a share of the sum of squares. */
function effectAtShare(effects: Float64Array, share: number): number {
  let left = share * effects.reduce((sum, effect) => sum + effect ** 2, 0);
  for (const effect of effects) {
    left -= effect ** 2;
    if (left < 0) return effect;
  }
  return 0;
}

/** The largest threshold that passes, to within a few percent, by bisection of its logarithm. 0 if even a tiny one fails. */
function largestPassing(most: number, passes: (least: number) => boolean): number {
  let [low, high, best] = [most * 1e-12, most, 0];
  while (high > 1.03 * low) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (passes(middle)) best = low = middle;
    else high = middle;
  }
  return best;
}

export function compact(full: Model, rows?: NewData, onNote?: (note: string) => void): Model {
  const model = stripped(full);
  const sizes = featureSizes(full, rows?.X);
  const effects = Float64Array.from(
    full.weights.flatMap(({ indices, values }) => values.map((value, k) => Math.abs(value) * sizes[indices[k]])),
  )
    .filter((effect) => effect > 0)
    .sort();
  const thinnedTo = (least: number): Model => ({
    ...model,
    weights: full.weights.map((vector) => thinned(vector, sizes, least)),
  });

  let [small, found] = [model, 'how far its predictions move was not measured; `check` measures that'];
  if (rows) {
    const [change, encoded] = [new Change(full, rows), featuresFor(model, rows.data)];
    const passes = (least: number) => change.measure(scoresOf(thinnedTo(least), encoded)).isSlight;
    small = thinnedTo(largestPassing(effects.at(-1) ?? 0, passes));
    found = change.describe(scoresOf(small, encoded));
  } else {
    const rivals = isMulticlass(headOf(full)) ? Math.max(full.weights.length - 1, 1) : 1;
    small = thinnedTo(effectAtShare(effects, Math.min(rivals * LOST.each, LOST.most)));
  }
  const notes = [
    `the compact model keeps ${count(countWeights(small))} of ${plural(countWeights(full), 'weight')}`,
    found,
    ...(full.survival ? [HAZARD_NOTE] : []),
  ];
  for (const note of notes) onNote?.(note);
  return structuredClone({ ...small, notes: [...full.notes, notes.join('; ')] });
}
