// A confusion matrix in a terminal.
import type { Label } from '../data/labels.js';
import { figure } from '../messages/figures.js';
import { count } from '../messages/wording.js';
import { commonestMistakes } from '../model/prediction/mistakes.js';
import { columns } from './layout.js';

const WIDTH = 100;
const LONGEST_LABEL = 24;
const SHOWN_MISTAKES = 10;

/** Row weights need not be whole. */
const amount = (value: number) => (Number.isInteger(value) ? count(value) : figure(value));

function shortened(label: Label): string {
  const letters = [...String(label)];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join('')}…` : letters.join('');
}

function grid(confusion: number[][], heads: string[], sides: string[]): string[] | undefined {
  if (3 * heads.length > WIDTH) return undefined;
  const rows = confusion.map((row, c) => [sides[c], ...row.map(amount)]);
  const lines = columns([['true \\ predicted', ...heads], ...rows], `l${'r'.repeat(heads.length)}`);
  return lines[0].length <= WIDTH ? lines : undefined;
}

function commonMistakes(confusion: number[][], names: string[]): string[] {
  const mistakes = commonestMistakes(confusion, SHOWN_MISTAKES);
  if (mistakes.length === 0) return ['  none'];
  const rows = mistakes.map(({ actual, predicted, weight, outOf }) => [
    names[actual],
    names[predicted],
    amount(weight),
    `of ${amount(outOf)}`,
  ]);
  return columns([['true', 'predicted', 'rows', ''], ...rows], 'llr');
}

/** The matrix under its labels, or under their numbers if that is too wide, or else its largest cells off the diagonal. */
export function confusionLines(confusion: number[][], classes: Label[], where = ''): string[] {
  const names = classes.map(shortened);
  const numbers = names.map((_, c) => String(c + 1));
  const matrix =
    grid(confusion, names, names) ??
    grid(
      confusion,
      numbers,
      names.map((name, c) => `${numbers[c].padStart(2)} ${name}`),
    );
  return matrix
    ? [`Confusion matrix${where}`, ...matrix]
    : [`Most common mistakes${where}`, ...commonMistakes(confusion, names)];
}
