// Predicts as soon as it has both a model and some rows.
import { count, plural } from '../../../src/messages/wording.js';
import { hasProbabilities } from '../../../src/model/prediction/outputs.js';
import type { Predicted, Prediction, Source } from '../../protocol.js';
import { onPress, run } from '../activity.js';
import { fileNameOf, sourceOf } from '../data/sources.js';
import { byId, setText, setTiles, show } from '../dom.js';
import { download, onPick, resultName } from '../files.js';
import type { Current } from '../model/model-view.js';
import { describeModel, metricTiles } from '../wording.js';
import { showConfusion } from './confusion.js';
import { RecordForm } from './record-form.js';
import { ResidualsView } from './residuals-view.js';
import { RowsView } from './rows-view.js';

/** The CSV file that the view would give now. */
export interface Export extends Omit<Prediction, 'model'> {
  keep: string[];
  /** All the columns of the rows. */
  names: string[];
  isLarge: boolean;
  fileName: string;
}

const ABOUT_ROWS = {
  other: 'If they have the target, the predictions are measured against it.',
  training: 'The model has seen these rows, so they flatter it. Open other rows for a fair test.',
};

export class PredictView {
  readonly #type = byId<HTMLSelectElement>('prediction-type');
  readonly #table = new RowsView();
  readonly #residuals = new ResidualsView();
  readonly #record = new RecordForm();
  #current?: Current;
  /** A file that was opened here. Without one, the rows are the loaded data. */
  #own?: Source;
  #loaded?: Source;
  /** False once other data is loaded than the model was fitted on, which may have nothing to do with it. */
  #isForLoaded = true;
  #result?: Predicted;

  constructor() {
    onPick('rows-file', (file) => this.open(file));
    byId('use-loaded').addEventListener('click', () => {
      byId('predict-tab').focus();
      this.open();
    });
    this.#type.addEventListener('change', () => this.#predict());
    onPress('download-predictions', () => this.#download());
    this.#clear();
  }

  get #rows(): Source | undefined {
    return this.#own ?? (this.#isForLoaded ? this.#loaded : undefined);
  }

  offerRows(source: Source): void {
    this.#loaded = source;
    this.#isForLoaded = (this.#current?.fitted?.problem.source.origin ?? source.origin) === source.origin;
    if (this.#own) show('use-loaded', true);
    else this.#clear();
  }

  useModel(current: Current): void {
    const { model, fileName, fitted } = current;
    const probability = byId<HTMLOptionElement>('type-probability');
    if (fitted && fitted.problem.source.origin !== this.#current?.fitted?.problem.source.origin) this.#own = undefined;
    this.#current = current;
    this.#isForLoaded = true;
    probability.disabled = !hasProbabilities(model.loss);
    if (probability.disabled && probability.selected) this.#type.value = 'label';
    setText('predictor-name', fitted ? `Fitted on ${fitted.problem.source.name}` : fileName);
    setText('predictor-about', `${describeModel(model)} · ${plural(model.list.weights.length, 'nonzero')}`);
    this.#record.useModel(model);
    this.#clear();
  }

  /** Takes a file as the rows, or else the loaded data. */
  open(file?: File): Promise<void> {
    this.#own = file && sourceOf(file);
    this.#isForLoaded = true;
    this.#clear();
    return this.#predict();
  }

  /** Catches up with a model that was fitted while another view was shown. */
  async refresh(): Promise<void> {
    if (!this.#result) await this.#predict();
  }

  export(): Export | undefined {
    const source = this.#rows;
    if (!source || !this.#result) return undefined;
    const type = this.#type.value as Prediction['type'];
    const fileName = resultName(fileNameOf(source), 'predictions.csv');
    const { names, isLarge } = this.#result;
    return { source, type, keep: this.#table.kept(), names, isLarge, fileName };
  }

  async #download(): Promise<void> {
    const wanted = this.export();
    if (!wanted || !this.#current) return;
    const file = await run('csv', { ...wanted, model: this.#current.model.file });
    if (file) download(file, wanted.fileName);
  }

  #clear(): void {
    const rows = this.#rows;
    this.#result = undefined;
    for (const id of ['prediction-figures', 'predictions', 'confusion-card', 'residuals-card']) show(id, false);
    show('use-loaded', this.#loaded !== undefined && rows !== this.#loaded);
    setText('prediction-about', '');
    setText('rows-name', rows?.name ?? 'None yet');
    const isTraining = rows !== undefined && rows.origin === this.#current?.fitted?.problem.source.origin;
    setText('rows-about', ABOUT_ROWS[isTraining ? 'training' : 'other']);
  }

  async #predict(): Promise<void> {
    const [model, source] = [this.#current?.model, this.#rows];
    if (!model || !source) return;
    const result = await run('predict', { model: model.file, source, type: this.#type.value as Prediction['type'] });
    if (!result) return this.#clear();
    const { rows, evaluation, residuals } = result;
    this.#result = result;
    setTiles('prediction-figures', [
      ['Rows', count(rows)],
      ...(evaluation ? metricTiles(evaluation.metrics, evaluation.trivial) : []),
    ]);
    setText('prediction-about', evaluation?.remarks.join(' ') ?? '');
    for (const id of ['prediction-figures', 'predictions']) show(id, true);
    this.#table.show(result);
    showConfusion(evaluation?.confusion, model.classes);
    this.#residuals.show(residuals, evaluation?.rows);
  }
}
