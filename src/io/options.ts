import { bytesIn } from '../compute/budget.js';
import { SvrgError } from '../errors.js';
import { byKindOption } from '../tables/hints.js';
import { QUOTINGS } from './table/quoting.js';
import { decoderFor } from './text.js';
import { FORMATS, type Format, type OpenOptions, ORIENTS, type ReadOptions } from './types.js';

export const DELIMITER_NAMES = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

type Rule = [allows: (value: unknown) => boolean, wanted: string];

const oneOf = (...allowed: readonly unknown[]): Rule => [
  (value) => allowed.includes(value),
  `one of ${allowed.map((value) => JSON.stringify(value)).join(', ')}`,
];

const columns: Rule = [
  (value) => [value].flat().every((entry) => typeof entry === 'string' || Number.isInteger(entry)),
  'names or positions of columns',
];

const RULES: Record<keyof ReadOptions, Rule> = {
  format: oneOf(...FORMATS),
  indexBase: oneOf(0, 1),
  delimiter: [
    (value) => typeof value === 'string' && (DELIMITER_NAMES.has(value) || /^[^"\r\n]$/.test(value)),
    'one character, or comma, semicolon, tab or space',
  ],
  decimal: oneOf('.', ','),
  encoding: [(value) => typeof value === 'string' && Boolean(decoderFor(value)), 'the name of an encoding'],
  header: oneOf(true, false),
  skipLines: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number, 0 or more'],
  sheet: [
    (value) => typeof value === 'string' || (Number.isInteger(value) && (value as number) >= 1),
    'the name of a sheet, or its position from 1',
  ],
  orient: oneOf(...ORIENTS),
  ignore: columns,
  ...byKindOption(() => columns),
  keep: columns,
  missing: [
    (value) => [value].flat().every((entry) => ['string', 'number'].includes(typeof entry)),
    'strings or numbers',
  ],
  quote: oneOf(...QUOTINGS),
  labels: [(value) => value !== null, 'a file'],
  signal: [(value) => 'aborted' in Object(value), 'an AbortSignal'],
  onProgress: [(value) => typeof value === 'function', 'a function'],
};

const OPEN_RULES: Record<keyof OpenOptions, Rule> = {
  ...RULES,
  memory: [(value) => bytesIn(value) !== undefined, 'a number of bytes, or a size such as "1GB"'],
  temporaryFolder: [(value) => typeof value === 'string' && value !== '', 'the path of a folder'],
};

function check(options: object, rules: Record<string, Rule>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      const advice = Object.hasOwn(OPEN_RULES, name) ? ' whole; openData takes it' : '';
      throw new SvrgError('usage', `\`${name}\` is not an option for reading${advice}`);
    }
    const [allows, wanted] = rules[name];
    if (!allows(value)) throw new SvrgError('usage', `\`${name}\` must be ${wanted}, not ${JSON.stringify(value)}`);
  }
}

export const checkReadOptions = (options: ReadOptions<unknown>): void => check(options, RULES);

export const checkOpenOptions = (options: OpenOptions<unknown>): void => check(options, OPEN_RULES);

/** Refuses the options that pick a table out of a file, if its format offers no such choice. */
export function checkFormatTakes(format: Format, { sheet, orient }: ReadOptions<unknown>): void {
  if (sheet !== undefined && format !== 'xlsx')
    throw new SvrgError('usage', `\`sheet\` is for an Excel workbook, but this file is ${format} and has no sheets`);
  if (orient !== undefined && format !== 'json')
    throw new SvrgError('usage', `\`orient\` is for JSON, but this file is ${format}`);
}
