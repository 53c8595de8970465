// Flags from the tables of options, and options from the flags.
import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { flagOf, kebab } from '../messages/flag-names.js';
import { quote } from '../messages/wording.js';
import { isByName, OTHERS } from '../model/options/by-name.js';
import { type Kind, type OptionTable, usage } from '../model/options/option-kinds.js';

export type Flags = Record<string, unknown>;

/** Stricter than `Number`, which reads an empty string as 0. */
function numberIn(text: string): number | undefined {
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/**
 * Reads `age=0,colour=red=1`, unless that is a file's name. A name may hold commas and equals signs itself, so a pair
 * ends only at a value that is followed by a comma.
 */
function pairsIn(name: string, { from }: Kind, text: string): Flags | undefined {
  if (!from?.endsWith('-file') || from === 'json-file' || !text.includes('=') || existsSync(text)) return undefined;
  const pairs: [string, unknown][] = [];
  let left = '';
  for (const part of text.split(',')) {
    const [, key, written] = /^(.+)=([^=]+)$/s.exec(left + part) ?? [];
    const value = written && part.includes('=') && (from === 'ids-file' ? written.trim() : numberIn(written.trim()));
    if (value === 0 || value) pairs.push([key.trim(), value]);
    left = value === 0 || value ? '' : `${left}${part},`;
  }
  if (left.length <= 1) return Object.fromEntries(pairs);
  const wanted = from === 'ids-file' ? 'age=1,income=1' : 'age=0,income=0.5';
  throw usage(`\`${name}\` must be a file, or pairs such as ${wanted}, not ${quote(left.slice(0, -1))}`);
}

/** Reads `colour=red,size=10,000`. A part with no equals sign belongs to the label before it. */
function labelsIn(name: string, text: string): Flags {
  const pairs = text.split(/,(?=[^,=]+=)/).map((part) => /^([^=]+)=(.*)$/s.exec(part)?.slice(1));
  if (pairs.includes(undefined))
    throw usage(`\`${name}\` must be pairs such as colour=red,size=small, not ${quote(text)}`);
  return Object.fromEntries(pairs.map((pair = []) => pair.map((it) => it.trim())));
}

/** A flag with pairs may be repeated. A number beside them is for all other features. */
function merge(before: unknown, value: unknown): unknown {
  const [first, second] = [before, value].map((it) => (typeof it === 'number' ? { [OTHERS]: it } : it));
  return isByName(first) && isByName(second) && (first === before || second === value)
    ? { ...first, ...second }
    : value;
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
    case 'labels-by-name':
      return labelsIn(name, text);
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
    else if (kind.from !== 'switch')
      option.argParser((text, before) => merge(before, pairsIn(name, kind, text) ?? parse(name, kind, text)));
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
