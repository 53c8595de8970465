// Which classes are taken for which.
import { count } from '../../../src/messages/wording.js';
import { commonestMistakes } from '../../../src/model/prediction/mistakes.js';
import { byId, element, hint, setTable, setText, show, userText } from '../dom.js';
import { percent } from '../wording.js';

/** A matrix of more classes cannot be read, so the commonest mistakes are listed instead. */
const MOST_CLASSES = 30;
const MOST_MISTAKES = 15;

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

function showMatrix(confusion: number[][], classes: string[]): void {
  const rows = confusion.map((row, actual) => {
    const cells = row.map((rows, predicted) => {
      const className = rows === 0 ? 'none' : actual === predicted ? 'right' : 'wrong';
      const cell = element('td', { className }, count(Math.round(rows)));
      if (rows > 0) cell.style.setProperty('--share', percent(Math.sqrt(rows / total(row))));
      return cell;
    });
    const recall = total(row) > 0 ? percent(row[actual] / total(row)) : '';
    return [element('th', { scope: 'row' }, userText(classes[actual])), ...cells, recall];
  });
  setTable('confusion', [hint('true class'), ...classes.map(userText), hint('recall')], rows);
  setText('confusion-name', 'Confusion matrix');
  setText('confusion-about', 'A line for each true class, and a column for each predicted one.');
}

function showMistakes(confusion: number[][], classes: string[]): void {
  const rows = commonestMistakes(confusion, MOST_MISTAKES).map(({ actual, predicted, weight, outOf }) => [
    userText(classes[actual]),
    userText(classes[predicted]),
    count(Math.round(weight)),
    percent(weight / outOf),
  ]);
  setTable('confusion', ['True class', 'Predicted', 'Rows', 'Share of the class'], rows);
  setText('confusion-name', 'Commonest mistakes');
  setText('confusion-about', `${count(classes.length)} classes are too many for a confusion matrix.`);
}

export function showConfusion(confusion: number[][] | undefined, classes: string[] = []): void {
  show('confusion-card', confusion !== undefined);
  const isMatrix = classes.length <= MOST_CLASSES;
  byId('confusion-card').classList.toggle('whole', isMatrix && classes.length > 6);
  if (confusion) (isMatrix ? showMatrix : showMistakes)(confusion, classes);
}
