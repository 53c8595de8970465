// Why the weights of a fit with no penalty may mean nothing, in the words of a warning.
import { shapeOf } from '../../data/row-source.js';
import { countNonzeros } from '../../linalg/vector.js';
import { count, plural, quote, quoteAll } from '../../messages/wording.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import type { Model } from '../model.js';
import type { FitOptions } from '../options/options.js';
import { featureName } from '../prediction/named-weights.js';
import type { Training } from '../training/training.js';
import { findCollinearity } from './collinearity.js';
import { findRunawayColumns } from './combinations.js';
import { findSeparators, type Separator } from './separation.js';

const SHOWN = 5;
const ADVICE = 'Add a penalty such as `l2`, or let cv choose one';

function listOf(items: string[], joint = ', '): string {
  const more = items.length > SHOWN + 1 ? items.length - SHOWN : 0;
  return more ? `${items.slice(0, SHOWN).join(joint)}${joint}and ${count(more)} more` : items.join(joint);
}

function nameOf(model: Model, { used }: Training, column: number): string {
  const name = featureName(model, used?.[column] ?? column);
  return model.featureNames ? quote(name) : `feature ${name}`;
}

/** The multiply-adds of the fit. A pass is two products with the matrix. */
const workOf = ({ report, weights }: Model, { X }: Training) => 2 * report.passes * shapeOf(X).entries * weights.length;

/** The table's term behind each feature. */
const ownersOf = ({ encoding }: Model) =>
  termsIn(encoding).flatMap(({ term, first, end }) => Array.from({ length: end - first }, () => term));

async function collinearColumns(model: Model, training: Training, options: FitOptions): Promise<string[]> {
  const { rows, cols } = shapeOf(training.X);
  const hasIntercept = options.intercept !== false;
  const counted = training.weights ? countNonzeros(training.weights) : rows;
  if (cols + Number(hasIntercept) > counted)
    return [`${plural(counted, 'row')} cannot settle ${plural(cols + Number(hasIntercept), 'weight')}`];

  const owners = ownersOf(model);
  const { dependencies, sampled } = await findCollinearity(training, options, workOf(model, training));
  // Every row is in one category of such a column, so this needs no search.
  const oneHot = termsIn(model.encoding)
    .filter(
      ({ encoder, first, end }) => encoder.categories && end - first > 1 && hasIntercept && !options.normalizeRows,
    )
    .map(({ term }) => term);
  const found = dependencies.flatMap((some) => {
    const names = [...new Set(some.map((j) => (owners[j] ? quote(owners[j].name) : nameOf(model, training, j))))];
    if (some.length === 1) return `${nameOf(model, training, some[0])} is constant, like the intercept`;
    if (names.length > 1) return `${names[names.length - 1]} is collinear with ${listOf(names.slice(0, -1))}`;
    return oneHot.includes(owners[some[0]]) ? [] : `the features of ${names[0]} are collinear`;
  });
  return [
    found.length > 0 &&
      `${sampled ? `in a sample of ${count(sampled)} rows, ` : ''}${listOf([...new Set(found)], '; ')}`,
    oneHot.length > 0 &&
      `the categories of ${quoteAll(oneHot.map(({ name }) => name))} are collinear with the intercept`,
  ].filter((text) => text !== false);
}

function describe(model: Model, training: Training, { column, absent }: Separator): string {
  const name = nameOf(model, training, column);
  if (absent === undefined) return name;
  if (model.classes) return `${name} (never ${quote(String(model.classes[absent]))})`;
  return `${name} (never with ${model.survival ? 'an event' : 'a target above 0'})`;
}

async function separatingFeatures(model: Model, training: Training, options: FitOptions): Promise<string[]> {
  const single = await findSeparators(training, options);
  const owners = ownersOf(model);
  // One category that separates may show as all of its column's others.
  const known = new Set(single.map(({ column }) => owners[column] ?? column));
  const together = (await findRunawayColumns(model, training, options, workOf(model, training)))
    .filter((column) => !known.has(owners[column] ?? column))
    .map((column) => nameOf(model, training, column));
  return [
    ...new Set(single.map((it) => describe(model, training, it))),
    ...(together.length > 0 ? [`a combination with ${listOf(together)}`] : []),
  ];
}

/** The warnings for a model that was fitted with no penalty and no constraint. */
export async function diagnose(model: Model, training: Training, options: FitOptions): Promise<string[]> {
  const collinear = await collinearColumns(model, training, options);
  const separating = await separatingFeatures(model, training, options);
  const kinds = model.classes
    ? 'classes'
    : model.survival
      ? 'events from some other rows'
      : 'zeros from the other targets';
  const subject = separating.length === 1 ? 'a feature separates' : 'some features separate';
  return [
    collinear.length > 0 &&
      `with no penalty, the weights are not unique and may mislead: ${collinear.join('; ')}. ${ADVICE}`,
    separating.length > 0 &&
      `with no penalty, weights grow without limit, since ${subject} the ${kinds}: ${listOf(separating)}. ${ADVICE}`,
  ].filter((text) => text !== false);
}
