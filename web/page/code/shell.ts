// A recipe as commands for a POSIX shell. A user's text appears only as a quoted word.
import { SvrgError } from '../../../src/errors.js';
import { flagOf, kebab } from '../../../src/messages/flag-names.js';
import { findColumns } from '../../../src/tables/names.js';
import type { DataFile, Options, Recipe, Value } from './recipe.js';

const WIDTH = 88;
const COLUMN_OPTIONS =
  /^(target|ignore|weights|offsets|numeric|categorical|text|dates|keep|foldIds|foldGroups|timeOrder|curves|increasing|decreasing|time|start|strata)$/;

const wordOf = (text: string) => (/^[\w./,+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

/**
 * A flag lists columns with commas, which a name may hold too. Where names would be misread, or cannot be typed, this
 * gives positions. Zeros in front keep a position from being taken for a column that is named like a number.
 */
function columnsText(wanted: (string | number)[], names: string[]): string {
  const places = findColumns(names, wanted, 'columns');
  const isRight = (text: string) => {
    try {
      return !/\p{C}/u.test(text) && String(findColumns(names, text, 'columns')) === String(places);
    } catch (error) {
      if (error instanceof SvrgError) return false;
      throw error;
    }
  };
  let text = wanted.join(',');
  for (let zeros = ''; !isRight(text); zeros += '0') text = places.map((at) => zeros + (at + 1)).join(',');
  return text;
}

function flagsOf(name: string, value: Value, names: string[]): string[] {
  if (typeof value === 'boolean') return [value ? flagOf(name) : `--no-${kebab(name)}`];
  const list = [value].flat();
  const joined = COLUMN_OPTIONS.test(name) && list.length > 0 ? columnsText(list, names) : list.join(',');
  const texts = name === 'missing' ? list.map(String) : [name === 'over' || name === 'metric' ? kebab(joined) : joined];
  return texts.map((text) => `${flagOf(name)}${text.startsWith('-') ? '=' : ' '}${wordOf(text)}`);
}

function commandOf(start: string, { path, reading, names }: DataFile, options: Options, output?: string): string {
  const flags = Object.entries({ ...reading, ...options }).flatMap(([name, value]) => flagsOf(name, value, names));
  const lines = [`svrg ${start} ${wordOf(path)}`];
  for (const flag of [...flags, ...(output === undefined ? [] : [`-o ${wordOf(output)}`])]) {
    if (lines[lines.length - 1].length + flag.length < WIDTH) lines[lines.length - 1] += ` ${flag}`;
    else lines.push(`  ${flag}`);
  }
  return `${lines.join(' \\\n')}\n`;
}

export function shellOf({ modelPath, training, prediction, exported }: Recipe): string {
  const commands =
    training?.calls.map(({ task, options }, k, { length }) =>
      commandOf(task, training.data, { ...training.rowValues, ...options }, k === length - 1 ? modelPath : undefined),
    ) ?? [];
  for (const { options, path } of prediction?.outputs ?? [])
    commands.push(commandOf(`predict ${wordOf(modelPath)}`, prediction?.data as DataFile, options, path));
  if (exported) {
    const { check, options, path } = exported;
    const flags = Object.entries(options).map(([name, value]) => ` ${flagOf(name)}=${wordOf(String(value))}`);
    const start = `export ${wordOf(modelPath)}${flags.join('')}`;
    commands.push(check ? commandOf(`${start} --check`, check, {}, path) : `svrg ${start} -o ${wordOf(path)}\n`);
  }
  return commands.join('\n');
}
