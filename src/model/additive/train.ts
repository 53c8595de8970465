// `train`: one convex model of curves, pairs, categories and texts, each with a strength of its own. docs/train.md has the method.
import { Pacer } from '../../compute/pacer.js';
import { copyOfRows } from '../../data/subset.js';
import { gather } from '../../linalg/vector.js';
import { abortable } from '../abort.js';
import { Deadline } from '../deadline.js';
import { Finder } from '../deciding/held-out.js';
import { withBands } from '../effects/bands.js';
import type { Model, Validation } from '../model.js';
import { thresholdsOf } from '../nuisance.js';
import { settingsOf } from '../options/check-options.js';
import { usage } from '../options/option-kinds.js';
import type { TrainOptions, TrainProgress } from '../options/options.js';
import { measure } from '../prediction/metrics.js';
import type { Dataset } from '../training/dataset.js';
import { placeOf, problemOf } from '../training/solver.js';
import { prepareTraining, type Training } from '../training/training.js';
import { repeatedRows } from '../tuning/repeats.js';
import { KEY_OPTIONS, keyColumns } from '../tuning/row-keys.js';
import { type Choice, choose, type Sources } from './choose.js';
import { columnsOf } from './columns.js';
import { outcomesOf, Rows } from './design.js';
import { finalFit } from './final-fit.js';
import { holdOut } from './holdout.js';
import { checkTrain } from './options.js';
import { sampleOf } from './sample.js';
import { Search } from './search.js';

/** The search's fits need only tell their held-out losses apart. */
const ROUGH = { tol: 1e-2, maxPasses: 50 };
const OF_TABLES = ['curves', 'pairs', 'increasing', 'decreasing'] as const;

async function sourcesOf(training: Training, rows: Int32Array, options: TrainOptions, pacer: Pacer): Promise<Sources> {
  const { X, source, origin, targets, weights } = training;
  if (!source || !origin.encoding) {
    const asked = OF_TABLES.find((name) => options[name] !== undefined && options[name] !== 0);
    if (asked) throw usage(`\`${asked}\` is for a table, but this data is a matrix, which gets a ridge penalty`);
    const features = (list: Int32Array) =>
      copyOfRows(
        X,
        list.map((k) => rows[k]),
      );
    return { coordinates: [], lines: [], ridges: [{ features }], notes: [] };
  }
  if (options.normalizeRows) throw usage('`normalizeRows` is for a matrix, but this data is a table');
  const held = OF_TABLES.slice(2).find((name) => options[name] !== undefined);
  if (held && targets.classes && targets.outputs > 1 && !origin.targetNames?.[1])
    throw usage(
      `\`${held}\` needs a number or two classes to predict, but the target has ${targets.classes.length} classes`,
    );
  const sample = await sampleOf(X, origin.encoding, source.cells, rows, pacer);
  return pacer.run(columnsOf(origin.encoding, sample, options, weights && gather(weights, rows)));
}

async function trainOn(
  given: Training,
  options: TrainOptions,
  deadline: Deadline,
): Promise<Model & { train: Validation }> {
  const { signal, onProgress } = options;
  const pacer = new Pacer(signal);
  const holdout = holdOut(given, options);
  const sources = await sourcesOf(given, holdout.rows, options, pacer);
  const { X, ...all } = problemOf(given, options);
  const rowsOf = (list: Int32Array, outcomes = all) =>
    new Rows(
      outcomesOf(
        outcomes,
        list.map((k) => holdout.rows[k]),
      ),
      list,
      pacer,
    );

  let fits = 0;
  const tell = (stage: TrainProgress['stage'], terms: number) =>
    onProgress?.({ stage, fits, terms, seconds: deadline.elapsed });
  const search = new Search(rowsOf(holdout.training), rowsOf(holdout.checking), {
    pacer,
    allRows: X.rows,
    where: { ...placeOf(options), memory: undefined, onRead: undefined },
    settings: { ...settingsOf(options), ...ROUGH, trace: false },
    onFit(stage, { parts }) {
      fits++;
      tell(stage, parts.length);
    },
    hasTime: () => deadline.hasTime(),
  });
  const mayTakeLogs = !options.loss && given.loss === 'squared' && !given.offsets;
  const { best, straight, notes: chosen } = await choose(search, sources, { mayTakeLogs, pairs: options.pairs });
  deadline.endSearch();
  const notes = [...sources.notes, ...holdout.notes, ...chosen];
  if (deadline.isMet) notes.push(`the search for terms was cut short, ${deadline.reason}`);
  for (const note of notes) options.onNote?.(note);

  // The scores are in the user's terms: under the rows' own weights, and with the offsets that the solver took from the targets.
  const scored = rowsOf(holdout.scoring, {
    ...all,
    targets: given.targets.values,
    offsets: all.loss.target === 'multiclass' ? undefined : given.offsets,
  });
  const headOf = ({ loss = given.loss }: Choice) => ({ ...given.targets, loss, options });
  const heldOutBy = async ({ fit }: Choice) => ({
    ...scored.outcomes,
    margins: await scored.marginsOf(fit),
    thresholds: thresholdsOf(given.loss, fit.nuisance),
  });
  const heldOut = await heldOutBy(best);
  const { confusion, metrics: _, ...kept } = new Finder(headOf(best), given.onHeldOut).add(heldOut).findings(options);
  const validation: Validation = {
    rows: holdout.scoring.length,
    heldOut: measure(headOf(best), heldOut),
    ...(confusion && { confusion }),
    ...(straight && { straightLines: measure(headOf(straight), await heldOutBy(straight)) }),
  };

  const training = { ...given, loss: best.loss ?? given.loss, notes: [...given.notes, ...notes] };
  const onStep = onProgress && (() => tell('final', best.fit.parts.length));
  const final = await finalFit(training, best.fit, options, { ...settingsOf(options), onProgress: onStep });
  const model = await withBands(final, options);
  if (KEY_OPTIONS.every((name) => options[name] === undefined))
    model.report.warnings.push(...(await repeatedRows(given, signal)));
  return { ...model, ...kept, train: validation };
}

export async function train(
  data: Dataset,
  options: TrainOptions = {},
  onTraining?: (training: Training) => void,
  deadline = new Deadline(options?.seconds),
): Promise<Model & { train: Validation }> {
  checkTrain(options);
  const training = await prepareTraining(data, { ...options, aside: keyColumns(options), readsQuantities: true });
  onTraining?.(training);
  return abortable(options.signal, () => trainOn(training, options, deadline));
}
