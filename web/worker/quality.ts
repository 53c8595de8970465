// A model beside the trivial one, which predicts the same for every row.
import { qualityRemarks } from '../../src/io/quality-remarks.js';
import { count } from '../../src/messages/wording.js';
import { trainingRows } from '../../src/model/diagnosis/training-quality.js';
import type { Model } from '../../src/model/model.js';
import type { Meter } from '../../src/model/prediction/metrics.js';
import { trivialModel } from '../../src/model/prediction/trivial-model.js';
import type { Training } from '../../src/model/training/training.js';
import type { Quality } from '../protocol.js';

export function qualityOf(model: Model, meter: Meter, metrics = meter.metrics(false)): Quality {
  const trivial = trivialModel(model, meter.kept.all());
  return { metrics, trivial: trivial.metrics, remarks: qualityRemarks(model, trivial) };
}

/** The rows are weighted as the held-out ones are, so that the trivial model can be compared with those. */
export async function trainingQuality(model: Model, training: Training): Promise<Quality> {
  const isBalanced = model.options.classWeight !== undefined;
  const { rows, outOf, measure } = await trainingRows(training, [model]);
  const quality = qualityOf(model, measure(model));
  if (rows < outOf)
    quality.remarks.push(`Figures that are not held out come from a sample of ${count(rows)} training rows.`);
  if (isBalanced) quality.remarks.push('These figures give each class the same total weight.');
  return quality;
}
