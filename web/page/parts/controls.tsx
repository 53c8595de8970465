// Controls show the state and change it. None keeps a value of its own.
import { type ComponentChildren, Fragment } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Choice, Form } from '../form.js';
import { state, typing } from '../state.js';

interface ButtonProps {
  /** Without it, the button submits its form. */
  onPress?: () => unknown;
  id?: string;
  label?: string;
  isPrimary?: boolean;
  /** Whether it gives a command, of which there is one at a time. */
  commands?: boolean;
  children: ComponentChildren;
}

/** A button that was disabled outright would lose the keyboard's focus. */
export const Button = ({ onPress, id, label, isPrimary, commands, children }: ButtonProps) => (
  <button
    type={onPress ? 'button' : 'submit'}
    id={id}
    class={isPrimary ? 'primary' : undefined}
    aria-label={label}
    aria-disabled={commands && state.command !== undefined}
    onClick={onPress && (() => onPress())}
  >
    {children}
  </button>
);

interface MenuProps {
  value: string;
  choices: Choice[];
  onChoice(value: string): void;
  name?: string;
  disabled?: boolean;
  'aria-label'?: string;
  'data-role'?: string;
}

export function Menu({ choices, onChoice, ...rest }: MenuProps) {
  const option = ([value, text]: Choice) => (
    <option key={value} value={value}>
      {text}
    </option>
  );
  // A wide table's menus have a thousand choices each, which a keystroke elsewhere leaves as they are.
  const options = useMemo(() => <Fragment>{choices.map(option)}</Fragment>, [JSON.stringify(choices)]);
  return (
    <select {...rest} onChange={(event) => onChoice(event.currentTarget.value)}>
      {options}
    </select>
  );
}

/** For a control's `onInput`. Each keystroke enters the state, so that nothing waits for a button. */
export const typedInto =
  (use: (text: string) => void) =>
  ({ currentTarget }: { currentTarget: { value: string } }) => {
    typing();
    use(currentTarget.value);
  };

export function Control({ form, name }: { form: Form; name: string }) {
  const field = form.field(name);
  if (!field) return null;
  const { label, value, choices, isCheck, placeholder, hint, size } = field;
  const set = (text: string) => form.set({ [name]: text });
  if (isCheck)
    return (
      <label class="check">
        <input
          type="checkbox"
          name={name}
          checked={value !== ''}
          onChange={(event) => set(event.currentTarget.checked ? 'on' : '')}
        />
        {label}
      </label>
    );
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: both branches are controls
    <label class={size}>
      {label}
      {choices ? (
        <Menu name={name} value={value} choices={choices} onChoice={set} />
      ) : (
        <input name={name} value={value} placeholder={placeholder} autocomplete="off" onInput={typedInto(set)} />
      )}
      {hint && <span class="hint">{hint}</span>}
    </label>
  );
}

export const Controls = ({ form, names = Object.keys(form.fields) }: { form: Form; names?: string[] }) => (
  <>
    {names.map((name) => (
      <Control key={name} form={form} name={name} />
    ))}
  </>
);

interface FoldProps {
  title: ComponentChildren;
  form: Form;
  names?: string[];
  look?: string;
}

/** Fields that are folded away. Its title counts those that are set, so that none acts unseen. */
export function Fold({ title, form, names = Object.keys(form.fields), look }: FoldProps) {
  const fields = names.flatMap((name) => form.field(name) ?? []);
  const changed = fields.filter(({ value, usual }) => value.trim() !== usual).length;
  return (
    <details class={look} hidden={fields.length === 0}>
      <summary>
        {title} {changed > 0 && <span class="badge">{changed} set</span>}
      </summary>
      <div class="fields">
        <Controls form={form} names={names} />
      </div>
    </details>
  );
}

export const submitting = (act: () => void) => (event: Event) => {
  event.preventDefault();
  act();
};
