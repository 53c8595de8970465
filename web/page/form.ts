// A form is a table of fields and what was typed into them. The table says both what is drawn and what is read, so a
// field that is not shown has no effect.
import { quote } from '../../src/messages/wording.js';
import type { Typed } from './state.js';
import { labelOf } from './wording.js';

export type Choice = [value: string, text: string];

export interface Field {
  /** By default, that of the option with its name. */
  label?: string;
  choices?: Choice[];
  isCheck?: boolean;
  /** Its value until another is given. A ticked box has `on`. */
  usual?: string;
  placeholder?: string;
  hint?: string;
  size?: 'half' | 'wide';
  /** Where its text is kept, if not under its name. */
  key?: string;
}

/** Something typed that cannot be used. */
export class FieldError extends Error {
  constructor(
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

/** What `read` gives, or else its complaint about a field. */
export function attempt<Value>(read: () => Value): [Value | undefined, FieldError?] {
  try {
    return [read()];
  } catch (error) {
    if (error instanceof FieldError) return [undefined, error];
    throw error;
  }
}

/** A field that does not apply is falsy. */
export type Fields = Record<string, (form: Form) => Field | false | undefined>;

export class Form {
  constructor(
    readonly fields: Fields,
    private readonly typed: Typed,
    readonly onChange: (typed: Typed) => void,
  ) {}

  field(name: string): (Field & { label: string; value: string; usual: string }) | undefined {
    const field = this.fields[name](this);
    if (!field) return undefined;
    const { label = labelOf(name), choices, usual = choices?.[0][0] ?? '', key = name } = field;
    const typed = this.typed[key];
    const isOffered = typed !== undefined && (choices?.some(([value]) => value === typed) ?? true);
    return { ...field, label, usual, value: isOffered ? typed : usual };
  }

  set(values: Typed): void {
    const keyed = Object.entries(values).map(([name, value]) => [this.field(name)?.key ?? name, value]);
    this.onChange({ ...this.typed, ...Object.fromEntries(keyed) });
  }

  text(name: string): string | undefined {
    const field = this.field(name);
    return (field?.choices ? field.value : field?.value.trim()) || undefined;
  }

  isOn(name: string): boolean {
    return this.text(name) !== undefined;
  }

  /** The parts between commas. */
  list(name: string): string[] | undefined {
    return this.text(name)?.match(/[^,\s]([^,]*[^,\s])?/g) ?? undefined;
  }

  number(name: string, wanted = 'a number', allows: (value: number) => boolean = Number.isFinite): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    return allows(Number(text)) ? Number(text) : this.refuse(name, wanted);
  }

  /** Some fields' values as options of the same names. */
  read(kind: 'text' | 'number', names: string[]): Record<string, string | number | undefined> {
    return Object.fromEntries(names.map((name) => [name, this[kind](name)]));
  }

  refuse(name: string, wanted: string): never {
    throw new FieldError(`${this.field(name)?.label} must be ${wanted}, not ${quote(this.text(name) ?? '')}`, name);
  }
}
