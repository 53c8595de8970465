import { quote } from '../../src/messages/wording.js';
import { element } from './dom.js';

type Control = HTMLInputElement | HTMLSelectElement;

/** Something typed that cannot be used. */
export class FieldError extends Error {}

/** The controls of a form, by name. One that does not apply is hidden, and reads as empty. */
export class Fields {
  constructor(readonly form: HTMLFormElement) {}

  control<Type extends Control = HTMLInputElement>(name: string): Type {
    return this.form.elements.namedItem(name) as Type;
  }

  offer(name: string, applies: boolean): void {
    this.#label(name).hidden = !applies;
  }

  text(name: string): string | undefined {
    return (!this.#label(name).hidden && this.control(name).value.trim()) || undefined;
  }

  isOn(name: string): boolean {
    return !this.#label(name).hidden && this.control(name).checked;
  }

  number(name: string, wanted = 'a number', allows: (value: number) => boolean = Number.isFinite): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (allows(Number(text))) return Number(text);
    const control = this.control(name);
    control.closest('details')?.setAttribute('open', '');
    control.focus();
    throw new FieldError(`${this.#label(name).textContent?.trim()} must be ${wanted}, not ${quote(text)}`);
  }

  setChoices(name: string, choices: [value: string, text: string][]): void {
    this.control(name).replaceChildren(...choices.map(([value, text]) => element('option', { value }, text)));
  }

  #label(name: string): HTMLElement {
    return this.control(name).closest('label') as HTMLElement;
  }
}
