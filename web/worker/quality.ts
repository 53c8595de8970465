// How good a model is: on held-out rows if it was measured on some, and beside the trivial model.
import { qualityRemarks } from '../../src/io/quality-remarks.js';
import { count, plural } from '../../src/messages/wording.js';
import { Calibration, claimsOf } from '../../src/model/deciding/calibration.js';
import { trainingRows } from '../../src/model/diagnosis/training-quality.js';
import type { Model } from '../../src/model/model.js';
import type { Outcomes } from '../../src/model/prediction/outcomes.js';
import { hasProbabilities, headOf } from '../../src/model/prediction/outputs.js';
import { trivialModel } from '../../src/model/prediction/trivial-model.js';
import type { Training } from '../../src/model/training/training.js';
import type { Chances, Quality } from '../protocol.js';

const STEPS = 1000;

export const hasThreshold = ({ loss }: Model): boolean => hasProbabilities(loss);

export function chancesOf(model: Model, outcomes: Outcomes): Chances | undefined {
  if (!hasThreshold(model)) return undefined;
  const claims = claimsOf(headOf(model), outcomes);
  const [right, wrong, calibration] = [new Float64Array(STEPS + 1), new Float64Array(STEPS + 1), new Calibration()];
  for (const [k, probability] of claims.probabilities.entries())
    (claims.happened[k] ? right : wrong)[Math.floor(STEPS * probability)] += claims.weights[k];
  calibration.add(claims);
  return { right, wrong, calibration: calibration.bins() };
}

export function besideTrivial(model: Model, outcomes: Outcomes): Pick<Quality, 'trivial' | 'remarks'> {
  if (model.survival) return { remarks: ['A model that knew nothing would have a concordance of 0.5.'] };
  const trivial = trivialModel(model, outcomes);
  return { trivial: trivial.metrics, remarks: qualityRemarks(model, trivial) };
}

/** What a model's own file says of it. */
export function recordedQuality({ cv, train }: Model): Quality | undefined {
  const record = train ?? cv;
  if (!record) return undefined;
  const from = train ? `${plural(train.rows, 'row')} that had no say in the terms` : `${count(cv?.folds ?? 0)} folds`;
  return {
    rows: 'held-out',
    metrics: record.heldOut,
    straightLines: train?.straightLines,
    confusion: record.confusion,
    remarks: [`The held-out figures come from ${from}, and the model was then fitted on all rows.`],
  };
}

/** Sees the rows of a fit as they pass, so as to measure its model. */
export class Witness {
  #training?: Training;
  #heldOut?: Outcomes;

  /** `train` gives its model other features than the rows had at first, so it is measured on held-out rows alone. */
  constructor(private readonly isAdditive: boolean) {}

  readonly watch = (training: Training): void => {
    this.#training = training;
    training.onHeldOut = (outcomes) => {
      this.#heldOut = outcomes;
    };
  };

  /** The rows are weighted as the held-out ones are, so that the trivial model can be compared with those. */
  async #onTrainingRows(model: Model, training: Training): Promise<Quality> {
    const { rows, outOf, measure } = await trainingRows(training, [model]);
    const meter = measure(model);
    const { trivial, remarks } = besideTrivial(model, meter.kept.all());
    if (rows < outOf) remarks.push(`Figures that are not held out come from a sample of ${count(rows)} training rows.`);
    return { rows: 'training', metrics: meter.metrics(false), trivial, remarks };
  }

  /** `measured` is the same problem's model with a record of held-out rows, if there is one. */
  async qualityOf(model: Model, measured: Model): Promise<Quality | undefined> {
    const [training, heldOut, recorded] = [this.#training, this.#heldOut, recordedQuality(measured)];
    const own = training && !this.isAdditive ? await this.#onTrainingRows(model, training) : undefined;
    const beside = heldOut && measured.train ? besideTrivial(model, heldOut) : own;
    // A Cox model's deviance grows with the risk sets, so that of the training rows cannot stand beside a fold's.
    const trivial = model.survival && beside === own ? undefined : beside?.trivial;
    const quality = recorded ? { ...recorded, trivial, chances: heldOut && chancesOf(model, heldOut) } : own;
    const balanced = model.options.classWeight ? ['These figures give each class the same total weight.'] : [];
    return quality && { ...quality, remarks: [...(recorded?.remarks ?? []), ...(beside?.remarks ?? []), ...balanced] };
  }
}
