// Flags from the tables of options, and options from the flags.
import { type Command, Option } from 'commander';
import { flagOf, kebab } from '../messages/flag-names.js';
import { quote } from '../messages/wording.js';
import { type Kind, type OptionTable, usage } from '../model/options/option-kinds.js';

export type Flags = Record<string, unknown>;

/** Stricter than `Number`, which reads an empty string as 0. */
function numberIn(text: string): number | undefined {
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** A file's path is left as it is, to be read once the data says how many values it must hold. */
function parse(name: string, kind: Kind, text: string): unknown {
  const refuse = (wanted = kind.wanted) => {
    throw usage(`\`${name}\` must be ${wanted}, not ${quote(text)}`);
  };
  switch (kind.from) {
    case 'number':
      return numberIn(text) ?? refuse();
    case 'numbers':
      return text.split(',').map((part) => numberIn(part.trim()) ?? refuse('numbers with commas between them'));
    case 'choice':
      return kind.choices?.find((it) => it === text || kebab(it) === text) ?? refuse(kebab(kind.wanted));
    case 'number-or-text':
    case 'bounds-file':
      return numberIn(text) ?? text;
    default:
      return text;
  }
}

export function addFlags(command: Command, heading: string, table: OptionTable): void {
  for (const [name, [kind, argument, help]] of Object.entries(table)) {
    if (!kind.from) continue;
    const flag = flagOf(name);
    const option = new Option(kind.from === 'switch' ? flag : `${flag} <${argument}>`, help).helpGroup(heading);
    if (kind.from === 'texts') option.argParser((text, before: string[] = []) => [...before, text]);
    else if (kind.from !== 'switch') option.argParser((text) => parse(name, kind, text));
    command.addOption(option);
    if (kind.from === 'switch' && !option.negate) command.addOption(new Option(`--no-${kebab(name)}`).hideHelp());
  }
}

/** The options of a table that the user gave a flag for. */
export function givenOptions(command: Command, table: OptionTable): Flags {
  const given = Object.keys(table).filter((name) => command.getOptionValueSource(name) === 'cli');
  return Object.fromEntries(given.map((name) => [name, command.getOptionValue(name)]));
}

/** Rewrites the options that a message names in backticks as their flags. Quoted text is the user's, and stays. */
export function withFlags(message: string): string {
  return message.replace(/"(?:[^"\\]|\\.)*"|`([a-z][A-Za-z\d]*)`/g, (whole, name) => (name ? flagOf(name) : whole));
}
