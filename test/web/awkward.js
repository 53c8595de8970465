import { Random } from '../../src/data/random.js';
import { csvLine } from './support.js';

/** Names that are markup, code or a formula, or that a list of columns could take for something else. */
export const NAMES = [
  '<img src=x>',
  'a,b',
  '2',
  '__proto__',
  `it's "$(touch made)" \`touch made\` \\ \${1}`,
  '-o',
  'a',
  'b',
  'submit',
  '=1+1',
  '</script><hr>',
];
export const LABELS = ['<hr>', "=A1&amp;'"];
export const CATEGORIES = ['<b>x</b>', '@SUM(A1)', '</option><hr>'];

/** A table with those names. The last column is a class, the one before has categories, and the rest are positive. */
export function awkwardTable(rows = 120) {
  const random = new Random(5);
  const lines = Array.from({ length: rows }, (_, row) => {
    const x = NAMES.slice(2).map(() => Number((1 + random.uniform()).toFixed(3)));
    return [...x, CATEGORIES[row % 3], LABELS[Number(9 * (x[0] - 1.5) - 5 * (x[4] - 1.5) + random.normal() > 0)]];
  });
  return [NAMES, ...lines].map(csvLine).join('\n');
}
