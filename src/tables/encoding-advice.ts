import { SvrgError } from '../errors.js';
import { count, quote } from '../messages/wording.js';
import { foldLabel } from './names.js';
import { type NumberColumn, placeOf, type Table, type TextColumn } from './table.js';

/** 2024-01-31, 31/1/24, 31 Jan 2024, January 31, 2024 and 12:30. */
const DATES = [
  /^\d{4}[-/.]\d\d?([-/.]\d\d?)?($|[T ])/,
  /^\d\d?[-/.]\d\d?[-/.]\d{2,4}($|[ ,])/,
  /^\d\d?[- ][a-z]{3,9}\.?[- ,]+\d{2,4}($|[ ,])/i,
  /^[a-z]{3,9}\.? \d\d?,? \d{4}($|[ ,])/i,
  /^\d\d?:\d\d(:\d\d)?($| )/,
];
const ID_NAME = /(^|[\s_.-])(id|ID|Id|uuid|guid|index|key)$|[a-z](Id|ID)$|^id[\s_]|^Unnamed: 0$/;
const TIME_NAME = /date|time|epoch|created|updated/i;
const QUANTITY = /^[-+]?(\p{Sc}\s?[-+]?\d[\d.,\s]*|\d[\d.,\s]*(\p{Sc}|[%°\p{L}][\p{L}/²³]{0,7}))$/u;

/** What a user should hear about a feature column. Numbers with units are refused: as categories they would be lost. */
export function adviceOn(column: NumberColumn | TextColumn, table: Table): string[] {
  const name = `column ${quote(column.name)}`;
  const looksLike = (what: string) => [`${name} looks like ${what}; \`ignore\` leaves it out`];
  if (column.kind === 'number') {
    const { values } = column;
    if (!values.every((value) => Number.isInteger(value) || Number.isNaN(value))) return [];
    if (values.length >= 10 && values.every((value, row) => value === values[0] + row))
      return looksLike('a row number');
    if (ID_NAME.test(column.name) && mostlyDistinct(values)) return looksLike('an id');
    // 20240131, seconds since 1970, or a spreadsheet's days since 1900.
    const isStamp = (value: number) => Number.isNaN(value) || value >= 19_000_101 || (value > 25_000 && value < 55_000);
    return TIME_NAME.test(column.name) && values.every(isStamp) ? looksLike('a date') : [];
  }

  const { levels, codes } = column;
  const sample = levels.slice(0, 200);
  const mostly = (holds: (level: string, at: number) => boolean) => sample.filter(holds).length >= 0.9 * sample.length;
  if (mostly((level) => DATES.some((date) => date.test(level))))
    return looksLike(`a date, and each of its ${count(levels.length)} values is a category`);

  const isMany = levels.length > Math.min(20, table.rows / 2);
  const unitOf = (level: string) => level.replace(/[-+\d.,\s]/g, '');
  if (!column.declared && mostly((level) => QUANTITY.test(level))) {
    const fault = `${placeOf(table, codes.indexOf(0))}: ${name} has numbers with a unit, such as ${quote(levels[0])}`;
    if (levels.length > 2 && isMany && mostly((level) => unitOf(level) === unitOf(sample[0]))) {
      throw new SvrgError('input', `${fault}; remove the unit, or list the column in \`categorical\` or \`ignore\``);
    }
    return [`${fault}, which are taken as categories`];
  }
  if (table.rows >= 10 && levels.length >= 0.9 * table.rows)
    return looksLike('an id: nearly every row has its own value');
  if (levels.length > 20 && ID_NAME.test(column.name)) return looksLike(`an id, with ${count(levels.length)} values`);
  if (levels.length > 1000) return [`${name} has ${count(levels.length)} categories; \`ignore\` leaves it out`];

  const seen = new Map<string, string>();
  for (const level of levels) {
    const twin = seen.get(foldLabel(level));
    if (twin) return [`${name} has both ${quote(twin)} and ${quote(level)}, which are taken as different categories`];
    seen.set(foldLabel(level), level);
  }
  return [];
}

function mostlyDistinct(values: Float64Array): boolean {
  const sample = values.subarray(0, 1000);
  return new Set(sample).size > Math.min(20, sample.length / 2);
}
