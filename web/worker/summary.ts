// Models and paths, cut down to what the page shows, so that their size never holds it up.
import { isRecord } from '../../src/data/input.js';
import { SvrgError } from '../../src/errors.js';
import { inFile } from '../../src/io/limits.js';
import { parseModel } from '../../src/io/parse-model.js';
import type { Model, Path } from '../../src/model/model.js';
import { countWeights, featureName, namedWeights } from '../../src/model/prediction/named-weights.js';
import type { ModelSummary } from '../protocol.js';

const MOST_WEIGHTS = 200;

export async function readModel(file: Blob): Promise<Model> {
  try {
    // A data file chosen by mistake may be longer than a string can be.
    if (!/^\s*(\{|$)/.test(await file.slice(0, 256).text()))
      throw new SvrgError('input', 'this is not an svrg model, which is a JSON file');
    return parseModel(await file.text());
  } catch (error) {
    throw file instanceof File ? inFile(file.name, error) : error;
  }
}

/** Reading a model checks only what prediction needs. This checks what the page shows of the fit. */
function isDocumented({ report, cv }: Model): boolean {
  const { objective, gap, seconds, passes, warnings, trace = [] } = report;
  const lists = cv ? [cv.values, cv.means, cv.standardErrors, cv.nonzeros] : [];
  return (
    [objective, seconds, passes, gap === null ? 0 : gap].every(Number.isFinite) &&
    [warnings, trace, ...lists].every(Array.isArray) &&
    warnings.every((warning) => typeof warning === 'string') &&
    trace.every(isRecord) &&
    (!cv || isRecord(cv.heldOut))
  );
}

export function summarize(model: Model): ModelSummary {
  const { loss, options, targetNames, classes, features, weights, scales, report, cv, notes } = model;
  const scaleOf = new Map(scales?.map((scale, j) => [featureName(model, j), scale]));
  const largest = namedWeights(model)
    .slice(0, MOST_WEIGHTS)
    .map((named) => ({ ...named, effect: named.weight / (scaleOf.get(named.feature) ?? 1) }));
  const file = new Blob([JSON.stringify(model), '\n'], { type: 'application/json' });
  const sizes = { size: features * weights.length, nonzeros: countWeights(model) };
  return {
    file,
    loss,
    options,
    targetNames,
    classes: classes?.map(String),
    ...sizes,
    largest,
    notes,
    ...(isDocumented(model) && { report, cv }),
  };
}

/** The path of the features whose weights grow largest, as models that have only those. */
export function thinned(path: Path): Path {
  const [first] = path.models;
  const peaks = new Map<number, number>();
  for (const { indices, values } of path.models.flatMap((model) => model.weights)) {
    for (const [k, j] of indices.entries())
      peaks.set(j, Math.max(peaks.get(j) ?? 0, Math.abs(values[k]) / (first.scales?.[j] ?? 1)));
  }
  const kept = [...peaks]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_WEIGHTS)
    .map(([j]) => j)
    .sort((a, b) => a - b);
  const places = new Map(kept.map((j, place) => [j, place]));
  const shared = {
    features: kept.length,
    featureNames: kept.map((j) => featureName(first, j)),
    scales: first.scales && kept.map((j) => first.scales?.[j] ?? 1),
    encoding: undefined,
    supportVectors: undefined,
  };
  const models = path.models.map((model) => ({
    ...model,
    ...shared,
    weights: model.weights.map(({ indices, values }) => ({
      indices: indices.flatMap((j) => places.get(j) ?? []),
      values: values.filter((_, k) => places.has(indices[k])),
    })),
  }));
  return { ...path, models };
}
