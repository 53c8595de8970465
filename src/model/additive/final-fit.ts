// From the terms and strengths that the search has found to a model, fitted on all rows as `fit` would fit it.
import { scatter } from '../../linalg/vector.js';
import type { Settings } from '../../solvers/report.js';
import { type Encoding, featureNames, isFeature, type Term, withTerms } from '../../tables/encoding/encoding.js';
import { AbortError } from '../abort.js';
import { buildModel, describe } from '../build-model.js';
import type { Model } from '../model.js';
import type { TrainOptions } from '../options/options.js';
import { jobOf, withSession } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { carriedOver, type Fit, type Part, penaltyOf, priorOf } from './design.js';

/** A column's first term of its own stands in its place, and its other terms follow all those. A column with none is left out. */
function arranged(given: Part[], linear: Encoding): { parts: Part[]; encoding: Encoding } {
  const own = new Map<string, Part>();
  const others: Part[] = [];
  const names = new Set<string>();
  for (const part of given) {
    const term = part.term as Term;
    const [column, ...more] = term.columns ?? [term.name];
    if (more.length > 0 || own.has(column) || (term.columns && term.role !== 'curve')) {
      let { name } = term;
      for (let copy = 2; names.has(name) || own.has(name); copy++) name = `${term.name} (${copy})`;
      names.add(name);
      others.push({ ...part, term: { ...term, name } });
    } else if (term.role !== 'curve') own.set(column, part);
    else {
      const { columns, ...curve } = term;
      const [{ of }] = term.axes;
      const isWhole = of.role === 'category' && linear.columns.includes(of);
      own.set(column, { ...part, term: isWhole ? of : { ...curve, name: column } });
    }
  }
  const parts = [...linear.columns.flatMap(({ name }) => own.get(name) ?? []), ...others];
  const columns = linear.columns.map((column) =>
    isFeature(column) ? { name: column.name, role: 'ignored' as const } : column,
  );
  return {
    parts,
    encoding: withTerms(
      { ...linear, columns },
      parts.map(({ term }) => term as Term),
    ),
  };
}

export interface Final {
  model: Model;
  /** The data under the model's encoding, and the model's parts in the order of its features. */
  training: Training;
  parts: Part[];
}

export async function finalFit(given: Training, found: Fit, options: TrainOptions, settings: Settings): Promise<Final> {
  const { source, origin, targets, weights } = given;
  let [training, parts] = [given, found.parts];
  if (source && origin.encoding) {
    const own = arranged(parts, origin.encoding);
    const X = await source.cells.encode(own.encoding);
    parts = own.parts;
    training = {
      ...given,
      X,
      features: X.cols,
      origin: { ...origin, encoding: own.encoding, featureNames: featureNames(own.encoding) },
    };
  }
  const { X, used, features } = training;
  const prior = priorOf(parts, weights ? weights.filter((weight) => weight > 0).length : X.rows);
  const penalty = penaltyOf(prior, targets.outputs);
  const start = { point: carriedOver(found, parts, targets.outputs) };
  const solved = await withSession(jobOf(training, options, penalty), (session) =>
    session.solve(penalty, settings, start),
  );
  const l2Factors =
    prior.l2Factors && used ? scatter(prior.l2Factors, used, 1, new Float64Array(features).fill(1)) : prior.l2Factors;
  const model = buildModel(describe(training, { ...options, ...prior, l2Factors }), solved);
  if (solved.report.stoppedBy === 'aborted') throw new AbortError(options.signal, { model });
  return { model, training, parts };
}
