// A merged cell's value is stored only in its first cell, but holds for all of them.
import { plural } from '../../../messages/wording.js';
import { isTotalLabel } from '../totals.js';
import { addressOf, type Cell, type Sheet } from './sheet.js';

const countFilled = (cells: Cell[]) => cells.filter((cell) => cell !== undefined).length;

/**
 * Copies each merged value to its other cells. A title, alone in its row, is left as it is. The name of a group of
 * columns and the label of a total are not copied across, where they would stand among numbers.
 */
export function fillMerged({ rows, merged, notes }: Sheet): void {
  const firstNumbers = rows.findIndex((cells) => cells?.some((cell) => typeof cell === 'number'));
  const width = rows.reduce((most, cells) => Math.max(most, cells.length), 0);
  const changed = merged.filter(([first, last]) => {
    const value = rows[first.row]?.[first.column];
    if (value === undefined || (last.column > first.column && countFilled(rows[first.row]) === 1)) return false;
    const staysLeft = first.row < Math.max(firstNumbers, 1) || isTotalLabel(String(value));
    const right = staysLeft ? first.column : Math.min(last.column, width - 1);
    const bottom = Math.min(last.row, rows.length - 1);
    for (let row = first.row; row <= bottom; row++)
      for (let column = first.column; rows[row] && column <= right; column++) rows[row][column] ??= value;
    return first.row >= firstNumbers && (right > first.column || bottom > first.row);
  });
  if (changed.length > 0)
    notes.push(
      `copied the values of ${plural(changed.length, 'merged range')}, such as ${changed[0].map(addressOf).join(':')}, to each of their cells`,
    );
}
