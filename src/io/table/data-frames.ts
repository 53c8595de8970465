// What a data frame's file says of a column, whatever its format.
import { quote } from '../../messages/wording.js';
import { isNumber } from '../../tables/cells/numbers.js';
import { sampleOf } from '../../tables/levels.js';
import { type Column, cellText, type TextColumn } from '../../tables/table.js';
import { spell, ValueColumn } from '../../tables/value-column.js';

/** A column that the file holds as categories. Only numbers need the mark: a dictionary also packs free text and dates. */
export function asCategories(column: Column): Column {
  if (column.kind === 'text') return sampleOf(column.levels).every(isNumber) ? { ...column, declared: true } : column;
  if (column.kind !== 'number' || column.values.every(Number.isNaN)) return column;
  const text = new ValueColumn(column.name, column.values.length);
  for (let row = 0; row < column.values.length; row++) text.set(row, cellText(column, row));
  return asCategories(text.finish(column.values.length));
}

/** The order is kept if it has every category of the column, which that of another file in a folder may not. */
export function inOrder(column: TextColumn, categories?: unknown[]): TextColumn {
  const order = new Set(categories?.map((category) => spell(category).normalize()));
  return categories && column.levels.every((level) => order.has(level)) ? { ...column, order: [...order] } : column;
}

export const indexNote = (name: string): string => `left out ${quote(name)}, the index of a data frame`;
