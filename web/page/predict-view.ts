// Predicts as soon as it has both a model and some rows.
import { count, plural } from '../../src/messages/wording.js';
import type { PredictOptions } from '../../src/model/options/options.js';
import { hasProbabilities } from '../../src/model/prediction/outputs.js';
import type { ModelSummary, Source } from '../protocol.js';
import { run } from './activity.js';
import { byId, setColumns, setList, setText, setTiles, show, userText } from './dom.js';
import { download, onPick } from './files.js';
import { sourceOf } from './source-view.js';
import { describeModel, metricTiles, sentence } from './wording.js';

export class PredictView {
  readonly #type = byId<HTMLSelectElement>('prediction-type');
  #model?: ModelSummary;
  /** What the model was fitted on, if it was fitted here. */
  #training?: Source;
  #rows?: Source;
  #loaded?: Source;

  constructor() {
    onPick('rows-file', (file) => this.openFile(file));
    byId('use-loaded').addEventListener('click', () => this.#useRows(this.#loaded));
    this.#type.addEventListener('change', () => this.predict());
  }

  offerRows(source: Source): void {
    this.#loaded = source;
    byId<HTMLButtonElement>('use-loaded').disabled = false;
  }

  useModel(model: ModelSummary, name: string, training?: Source): void {
    const probability = byId<HTMLOptionElement>('type-probability');
    this.#model = model;
    this.#training = training;
    probability.disabled = !hasProbabilities(model.loss);
    if (probability.disabled && probability.selected) this.#type.value = 'label';
    setText('predictor-name', name);
    setText('predictor-about', `${describeModel(model)} · ${plural(model.nonzeros, 'nonzero')}`);
    show('predictions', false);
  }

  openFile(file: File): Promise<void> {
    return this.#useRows(sourceOf(file, file.name));
  }

  /** Catches up with a model that was fitted while another view was shown. */
  async refresh(): Promise<void> {
    if (byId('predictions').hidden) await this.predict();
  }

  async predict(): Promise<void> {
    const [model, source] = [this.#model, this.#rows];
    if (!model || !source) return;
    const type = this.#type.value as PredictOptions['type'];
    const result = await run('predict', { model: model.file, source, type });
    show('predictions', result !== undefined);
    if (!result) return;
    const { file, rows, columns, metrics, notes } = result;
    const noun = source === this.#training ? 'training row' : 'row';
    const measured = metrics ? metricTiles(metrics, `on ${plural(metrics.rows, noun)}`) : [];
    setTiles('prediction-figures', [['Rows', count(rows)], ...measured]);
    setColumns(
      'first-predictions',
      columns.map(({ name }) => [userText(name)]),
      columns,
    );
    setList('prediction-notes', notes.map(sentence));
    byId('download-predictions').onclick = () => download(file, source.name, 'predictions.csv');
  }

  #useRows(source?: Source): Promise<void> {
    this.#rows = source;
    setText('rows-name', source?.name ?? '');
    show('predictions', false);
    return this.predict();
  }
}
