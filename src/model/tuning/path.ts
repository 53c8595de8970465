import type { Session } from '../../solvers/session.js';
import { abortable } from '../abort.js';
import { buildModel, type Description, describe } from '../build-model.js';
import { canonical } from '../canonical.js';
import type { Model, Path } from '../model.js';
import { checkOptions } from '../options/check-options.js';
import type { PathOptions } from '../options/options.js';
import { countWeights } from '../prediction/named-weights.js';
import type { Dataset } from '../training/dataset.js';
import { jobOf, withSession } from '../training/solver.js';
import { prepareTraining, type Training } from '../training/training.js';
import { chooseValues } from './grid.js';
import { scalingAdvice } from './scaling-advice.js';
import { checkSweep, optionsAt, solveAlong, sweepOf } from './sweep.js';

/** Fits a model at each value of one penalty or radius, from the value that gives all zeros, on one loaded matrix. */
export async function path(
  data: Dataset,
  options: PathOptions = {},
  onTraining?: (training: Training) => void,
): Promise<Path> {
  checkOptions('path', options);
  const over = checkSweep(options);
  const training = await prepareTraining(data, options);
  onTraining?.(training);
  const sweep = sweepOf(over, options, training);
  const result: Path = {
    over,
    ...(sweep.l1Ratio !== undefined && { l1Ratio: sweep.l1Ratio }),
    values: [],
    models: [],
  };
  const points = options.values?.length ?? options.points ?? 100;
  let latest: Model | undefined;

  const follow = async (session: Session) => {
    const values = await chooseValues(session, training, sweep, points);
    const advice = await scalingAdvice(training, options);
    training.notes.push(...advice);
    let description: Description | undefined;
    for await (const solved of solveAlong(session, sweep, values)) {
      description ??= describe(training, options, session.columnScales);
      const value = values[result.values.length];
      const own = { ...description, options: { ...description.options, ...optionsAt(sweep, value) } };
      latest = buildModel(own, canonical(solved, training, options, sweep.penaltyAt(value), session.columnScales));
      if (solved.report.stoppedBy === 'aborted') continue;
      result.values.push(value);
      result.models.push(latest);
      options.onProgress?.({ done: result.values.length, total: values.length, value, nonzeros: countWeights(latest) });
    }
    for (const note of advice) options.onNote?.(note);
    return result;
  };
  const salvage = () => ({
    model: latest?.report.stoppedBy === 'aborted' ? latest : undefined,
    path: result.values.length > 0 ? result : undefined,
  });
  const job = jobOf(training, sweep.options, sweep.penaltyAt(1), { warm: points - 1, returned: points });
  return abortable(options.signal, () => withSession(job, follow), salvage);
}
