// The kinds of value that an option may take, and the check of options against a table of them.
import { isList, isRecord, show } from '../../data/input.js';
import { SvrgError } from '../../errors.js';
import { suggest } from '../../messages/suggest.js';

export interface Kind {
  allows(value: unknown): boolean;
  /** Completes "must be …". */
  wanted: string;
  /** How the command line gets the value from a flag's text. A `…-file` is read. Absent where there is no flag. */
  from?:
    | 'number'
    | 'numbers'
    | 'number-or-text'
    | 'file-or-column'
    | 'labels-by-name'
    | 'text'
    | 'texts'
    | 'choice'
    | 'switch'
    | `${'numbers' | 'weights' | 'bounds' | 'ids' | 'json'}-file`;
  choices?: readonly string[];
}

/** The kind, and for a flag the name of its argument and its help. */
export type OptionSpec = readonly [kind: Kind, argument?: string, help?: string];
export type OptionTable = Readonly<Record<string, OptionSpec>>;

export const usage = (message: string): SvrgError => new SvrgError('usage', message);

export function number(wanted: string, allows: (value: number) => boolean): Kind {
  return { wanted, from: 'number', allows: (value) => typeof value === 'number' && allows(value) };
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Kind {
  const range = most < Number.MAX_SAFE_INTEGER ? ` from ${least} to ${most}` : `, ${least} or more`;
  return number(`a whole number${range}`, (value) => Number.isInteger(value) && value >= least && value <= most);
}

export function choice(choices: readonly string[]): Kind {
  const wanted = choices.length === 1 ? choices[0] : `one of ${choices.join(', ')}`;
  return { wanted, from: 'choice', choices, allows: (value) => choices.includes(value as string) };
}

/** Its entries are checked once the number of features is known. */
export function list(wanted: string, from: Kind['from']): Kind {
  return { wanted, from, allows: isList };
}

export function callback(): Kind {
  return { wanted: 'a function', allows: (value) => typeof value === 'function' };
}

type Hint = (name: string) => string | undefined;

export const didYouMean = (near?: string) => near && `did you mean \`${near}\`?`;

/** Throws for an option that is not in the table or not of its kind. `hint` may know what an unknown one means. */
export function checkAgainst(table: OptionTable, options: unknown, hint?: Hint): void {
  checkKinds(table, options, (name) => hint?.(name) ?? didYouMean(suggest(name, Object.keys(table))));
}

/** The same, with no advice but the hint's. */
export function checkKinds(table: OptionTable, options: unknown, hint: Hint): void {
  if (!isRecord(options)) throw usage(`the options must be an object, not ${show(options)}`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(table, name)) {
      const advice = hint(name);
      throw usage(`unknown option \`${name}\`${advice ? `; ${advice}` : ''}`);
    }
    const [kind] = table[name];
    if (!kind.allows(value)) throw usage(`\`${name}\` must be ${kind.wanted}, not ${show(value)}`);
  }
}
