// Lists all of a model's weights, a page at a time, with a search.
import { figure } from '../../../src/messages/figures.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { ModelSummary } from '../../protocol.js';
import { bar, byId, type Choice, optionsOf, setTable, setText, userText } from '../dom.js';
import { Pager } from '../pager.js';
import { type Found, WeightSearch } from './weight-search.js';

const WEIGHTS_A_PAGE = 100;

export class WeightsView {
  readonly #query = byId<HTMLInputElement>('weight-search');
  readonly #output = byId<HTMLSelectElement>('weight-output');
  readonly #pager = new Pager('weight-pager', 'weights', WEIGHTS_A_PAGE, (from, to) => this.#showPage(from, to));
  #shown?: { model: ModelSummary; search: WeightSearch };
  #found?: Found;

  constructor() {
    for (const control of [this.#query, this.#output]) control.addEventListener('input', () => this.#find());
  }

  show(model: ModelSummary): void {
    const { outputs, featureNames } = model.list;
    const all = model.classes && (model.targetNames?.length ?? 1) === 1 ? 'All classes' : 'All targets';
    this.#shown = { model, search: new WeightSearch(model.list) };
    this.#output.replaceChildren(...optionsOf([['', all], ...outputs.map((name, c): Choice => [String(c), name])]));
    this.#output.hidden = outputs.length === 1;
    this.#query.placeholder = featureNames ? 'Search' : 'Feature number';
    this.#query.value = '';
    this.#find();
  }

  #find(): void {
    if (!this.#shown) return;
    const { intercepts, options } = this.#shown.model;
    const output = this.#output.value === '' && intercepts.length > 1 ? undefined : Number(this.#output.value);
    this.#found = this.#shown.search.find(this.#query.value, output);
    const { length, nonzeros } = this.#found;
    const tally = length === 0 ? 'No feature matches' : `${plural(nonzeros, 'nonzero')} of ${count(length)}`;
    const intercept = output !== undefined && options.intercept !== false && `intercept ${figure(intercepts[output])}`;
    setText('weights-about', [tally, intercept].filter(Boolean).join(' · '));
    this.#pager.reset(length);
  }

  #showPage(from: number, to: number): void {
    if (!this.#shown || !this.#found) return;
    const { search } = this.#shown;
    const { variables, weights, ranking, scales, outputs } = search.list;
    const largest =
      ranking.length > 0 ? Math.abs(search.weightAt(variables[ranking[0]], weights[ranking[0]]).effect) : 1;
    const namesOutput = outputs.length > 1 && this.#output.value === '';
    const rows = this.#found.slice(from, to).map(({ feature, output, weight, effect }) => {
      const size = weight === 0 ? '' : bar(weight > 0 ? 'bar' : 'bar negative', (50 * Math.abs(effect)) / largest);
      return [userText(feature), ...(namesOutput ? [userText(output)] : []), size, figure(weight, 3)];
    });
    setTable('weights', ['Feature', ...(namesOutput ? ['For'] : []), scales ? 'Standardized' : 'Size', 'Weight'], rows);
    byId('weights').scrollTop = 0;
  }
}
