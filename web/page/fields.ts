import { quote } from '../../src/messages/wording.js';
import { type Choice, optionsOf } from './dom.js';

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

  /** The parts between commas. */
  list(name: string): string[] | undefined {
    return this.text(name)?.match(/[^,\s]([^,]*[^,\s])?/g) ?? undefined;
  }

  isOn(name: string): boolean {
    return !this.#label(name).hidden && this.control(name).checked;
  }

  number(name: string, wanted = 'a number', allows: (value: number) => boolean = Number.isFinite): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return allows(Number(text)) ? Number(text) : this.refuse(name, wanted);
  }

  /** Some controls' values as options of the same names. */
  read(kind: 'text' | 'number', names: string[]): Record<string, string | number | undefined> {
    return Object.fromEntries(names.map((name) => [name, this[kind](name)]));
  }

  refuse(name: string, wanted: string): never {
    const control = this.control(name);
    control.closest('details')?.setAttribute('open', '');
    control.focus();
    throw new FieldError(`${this.#label(name).textContent?.trim()} must be ${wanted}, not ${quote(control.value)}`);
  }

  setChoices(name: string, choices: Choice[]): void {
    this.control(name).replaceChildren(...optionsOf(choices));
  }

  #label(name: string): HTMLElement {
    return this.control(name).closest('label') as HTMLElement;
  }
}
