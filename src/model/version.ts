import { termsIn } from '../tables/encoding/encoding.js';
import type { Model } from './model.js';

/** The losses that each version brought. */
const LOSSES = [
  ['squared', 'logistic', 'squared-hinge', 'softmax', 'hinge'],
  ['poisson', 'gamma', 'tweedie', 'huber', 'quantile'],
];

/** The oldest version of the model file that can hold a model, so that older releases open all that they read right. */
export function versionOf({ loss, offsets, encoding }: Pick<Model, 'loss' | 'offsets' | 'encoding'>): Model['version'] {
  const ofLoss = LOSSES.findIndex((losses) => losses.includes(loss)) + 1 || 3;
  const ofFields = encoding?.terms ? 3 : offsets !== undefined || encoding?.missing ? 2 : 1;
  const ofTerms = termsIn(encoding).reduce((most, { term, encoder }) => Math.max(most, encoder.version(term)), 1);
  return Math.max(ofLoss, ofFields, ofTerms) as Model['version'];
}
