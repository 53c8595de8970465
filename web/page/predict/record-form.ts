// A form with a field for each column that the model needs, which scores one record.
import { plural, quote } from '../../../src/messages/wording.js';
import type { ModelSummary, RecordField, Scored } from '../../protocol.js';
import { onSubmit, run } from '../activity.js';
import { bar, byId, type Choice, element, listItems, optionsOf, setText, userText } from '../dom.js';
import { FieldError } from '../fields.js';
import { percent, sentence } from '../wording.js';

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** The controls have no names: one called `submit` or `elements` would hide that part of its form. */
function controlOf({ kind, hint: placeholder, categories }: Omit<RecordField, 'name'>): Control {
  if (!categories) return element(kind === 'text' || kind === 'list' ? 'textarea' : 'input', { placeholder });
  return element('select', {}, ...optionsOf([['', placeholder], ...categories.map((it): Choice => [it, it])]));
}

const labelled = (name: string, control: Control) =>
  element('label', { className: control instanceof HTMLTextAreaElement ? 'whole' : '' }, userText(name), control);

function resultOf({ answers, probabilities, notes }: Scored): HTMLElement[] {
  const tiles = answers.map(({ name, text }) =>
    element('div', {}, element('dt', {}, userText(name)), element('dd', {}, userText(text))),
  );
  const chances = probabilities.map(({ name, probability }) =>
    element('li', {}, userText(name), element('div', {}, bar('share', 100 * probability)), percent(probability)),
  );
  return [
    element('dl', { className: 'tiles' }, ...tiles),
    element('ul', { className: 'chances', ariaLabel: 'Probabilities' }, ...chances),
    element('ul', { className: 'notes' }, ...listItems(notes.map(sentence))),
  ];
}

function describeFields({ record, list: { features, indexBase = 0 } }: ModelSummary): string {
  if (!record)
    return `Give ${plural(features, 'number')}, or index:value pairs with the indices counted from ${indexBase}.`;
  const rest = ` Only the columns with the largest weights are listed; ${plural(record.omitted, 'other')} count as missing.`;
  return `An empty field counts as a missing cell.${record.omitted > 0 ? rest : ''}`;
}

export class RecordForm {
  readonly #form = byId<HTMLFormElement>('record');
  #model?: ModelSummary;
  #cells = new Map<string, Control>();
  readonly #row = controlOf({ kind: 'list', hint: '1:0.5 3:1' });
  readonly #offset = controlOf({ kind: 'number', hint: '0' });

  constructor() {
    onSubmit(this.#form, () => this.#score());
    this.#form.addEventListener('input', () => byId('record-result').classList.add('stale'));
  }

  /** What was typed stays, so that two models can be tried on one record. */
  useModel(model: ModelSummary): void {
    const { record, offsets } = model;
    const controls = record?.fields.map((field): [string, Control] => {
      const control = controlOf(field);
      control.value = this.#cells.get(field.name)?.value ?? '';
      if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.value = '';
      return [field.name, control];
    });
    this.#model = model;
    this.#cells = new Map(controls);
    const labels = controls?.map(([name, control]) => labelled(name, control)) ?? [labelled('Features', this.#row)];
    if (offsets !== undefined) labels.push(labelled(offsets === true ? 'Offset' : `${offsets} (offset)`, this.#offset));
    byId('record-fields').replaceChildren(...labels);
    byId('record-result').replaceChildren();
    setText('record-about', describeFields(model));
    this.#form.hidden = false;
  }

  async #score(): Promise<void> {
    if (!this.#model) return;
    const { file, record, offsets } = this.#model;
    const offset = offsets === undefined ? undefined : Number(this.#offset.value);
    if (!Number.isFinite(offset ?? 0))
      throw new FieldError(`the offset must be a number, not ${quote(this.#offset.value)}`);
    const typed = new Map([...this.#cells].map(([name, { value }]) => [name, value.trim()]));
    const scored = await run('score', { model: file, cells: record ? typed : this.#row.value.trim(), offset });
    byId('record-result').replaceChildren(...(scored ? resultOf(scored) : []));
    byId('record-result').classList.remove('stale');
    if (scored) byId('record-result').scrollIntoView({ block: 'nearest' });
  }
}
