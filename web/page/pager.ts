import { count } from '../../src/messages/wording.js';
import { byId, element } from './dom.js';

/** Two buttons that step through a long list. The last page is followed by the first. */
export class Pager {
  readonly #holder: HTMLElement;
  readonly #range = element('span', { className: 'hint', ariaLive: 'polite' });
  #length = 0;
  #first = 0;

  constructor(
    id: string,
    nouns: string,
    private readonly size: number,
    private readonly showPage: (from: number, to: number) => void,
  ) {
    const button = (text: string, name: string, step: number) =>
      element('button', { type: 'button', ariaLabel: `${name} ${nouns}`, onclick: () => this.turn(step) }, text);
    this.#holder = Object.assign(byId(id), { className: 'row' });
    this.#holder.append(this.#range, button('←', 'Previous', -1), button('→', 'Next', 1));
  }

  /** Shows the first page of a new list. */
  reset(length: number): void {
    [this.#length, this.#first] = [length, 0];
    this.#holder.hidden = length <= this.size;
    this.turn(0);
  }

  turn(pages: number): void {
    const span = this.size * Math.ceil(this.#length / this.size) || 1;
    this.#first = (this.#first + pages * this.size + span) % span;
    const end = Math.min(this.#first + this.size, this.#length);
    this.#range.textContent = `${count(this.#first + 1)} to ${count(end)} of ${count(this.#length)}`;
    this.showPage(this.#first, end);
  }
}
