// The first rows beside their predictions, and the choice of the columns that the CSV file keeps.
import { range } from '../../../src/linalg/vector.js';
import { count } from '../../../src/messages/wording.js';
import type { Predicted } from '../../protocol.js';
import { byId, cellOf, element, hint, setList, setTable, setText, show, userText } from '../dom.js';
import { Pager } from '../pager.js';
import { sentence } from '../wording.js';

const ROWS_A_PAGE = 10;
const MOST_CHOICES = 1000;

export class RowsView {
  readonly #pager = new Pager('row-pager', 'rows', ROWS_A_PAGE, (from, to) => this.#showPage(from, to));
  #predicted?: Predicted;

  /** The names of the columns that are ticked. */
  kept(): string[] {
    return Array.from(byId('keep').querySelectorAll<HTMLInputElement>(':checked'), ({ value }) => value);
  }

  show(predicted: Predicted): void {
    const { rows, outputs, given, names, notes } = predicted;
    const kept = this.kept();
    this.#predicted = predicted;
    const choices = names.slice(0, MOST_CHOICES).map((value) => {
      const box = element('input', { type: 'checkbox', value, checked: kept.includes(value) });
      return element('label', { className: 'check' }, box, userText(value));
    });
    byId('keep').replaceChildren(...choices);
    show('keep-choice', names.length > 0);
    const shown = outputs[0].cells.length;
    const limits = [
      shown < rows && `The first ${count(shown)} rows are shown, and the CSV file has all ${count(rows)}.`,
      given.length < names.length && `${given.length} of the ${count(names.length)} columns are shown.`,
      predicted.missed.includes(true) && '✗ marks a wrong class.',
    ];
    setText('predicted-about', limits.filter(Boolean).join(' '));
    setList('prediction-notes', notes.map(sentence));
    this.#pager.reset(shown);
  }

  #showPage(from: number, to: number): void {
    if (!this.#predicted) return;
    const { outputs, given, missed } = this.#predicted;
    const mark = () => element('span', { className: 'missed', role: 'img', ariaLabel: 'wrong' }, '✗');
    const lineOf = (row: number) => [
      hint(count(row + 1)),
      ...outputs.map((column, c) =>
        element('td', { className: 'output' }, cellOf(column, row), ...(c === 0 && missed[row] ? [mark()] : [])),
      ),
      ...given.map((column) => cellOf(column, row)),
    ];
    const head = [
      hint('row'),
      ...outputs.map(({ name }) => element('th', { className: 'output' }, userText(name))),
      ...given.map(({ name }) => userText(name)),
    ];
    setTable(
      'predicted-rows',
      head,
      Array.from(range(to - from), (k) => lineOf(from + k)),
    );
  }
}
