// What is predicted for each row, as the columns of a table: on the page, and in the CSV file.
import type { Label } from '../../src/data/labels.js';
import { csvCell, headerOf } from '../../src/io/prediction-csv.js';
import { figure } from '../../src/messages/figures.js';
import { decisionCells } from '../../src/model/deciding/columns.js';
import type { PredictOptions } from '../../src/model/deciding/options.js';
import type { Model } from '../../src/model/model.js';
import type { NewData } from '../../src/model/prediction/new-data.js';
import { answersFrom } from '../../src/model/prediction/predict.js';
import type { Mark } from '../../src/tables/cells/numbers.js';
import type { Table } from '../../src/tables/table.js';

export interface Answer {
  name: string;
  cells: (Label | undefined)[];
  /** Set if it is only for the file. */
  isDetail?: boolean;
}

/** Of more classes than `from`, the likeliest few are named before the probabilities of all. */
const LIKELIEST = { from: 4, top: 3 };

export const answerText = ({ classes }: Model, cell?: Label): string =>
  typeof cell === 'number' && !classes?.includes(cell) ? figure(cell, classes ? 4 : 6) : String(cell ?? '');

/** Some rows, and their scores. */
export interface Block {
  features: NewData;
  scores: Float64Array;
}

function columnsFor(model: Model, { features, scores }: Block, options: PredictOptions): Answer[] {
  const rows = (answersFrom(model, scores, options, features) as unknown[]).map(decisionCells(model, options));
  return headerOf(model, options).map((name, c) => ({ name, cells: rows.map((row) => row[c]) }));
}

/** The label or value comes first, whatever else is asked for. */
export function answersOf(model: Model, block: Block, { threshold, ...asked }: PredictOptions): Answer[] {
  const labels = columnsFor(model, block, { threshold }).map(({ name, cells }) => ({
    name: model.targetNames && !model.survival ? `predicted ${name}` : name,
    cells,
  }));
  if ((asked.type ?? 'label') === 'label') return labels;
  const ranks = asked.type === 'probability' && (model.classes?.length ?? 0) > LIKELIEST.from;
  const all = columnsFor(model, block, asked);
  if (!ranks) return [...labels, ...all];
  const [first, ...next] = columnsFor(model, block, { ...asked, top: LIKELIEST.top });
  // Without a threshold, the likeliest class is the predicted one.
  const likeliest = threshold === undefined ? next : [first, ...next];
  return [...labels, ...likeliest, ...all.map((it) => ({ ...it, isDetail: true }))];
}

/**
 * Excel takes a file for UTF-8 only if it starts with a byte order mark. Where it writes numbers with a decimal comma,
 * it splits lines at semicolons.
 */
export function csvLines(answers: Answer[], kept: Table['kept'] = [], decimal: Mark, hasHeader: boolean): string {
  const spelt = (cell?: Label) => (typeof cell === 'number' ? String(cell).replace('.', decimal) : csvCell(cell));
  const line = (copied: string[], cells: Answer['cells']) =>
    `${[...copied.map((text) => csvCell(text, true)), ...cells.map(spelt)].join(decimal === ',' ? ';' : ',')}\n`;
  const header = line(
    kept.map(({ name }) => name),
    answers.map(({ name }) => name),
  );
  const rows = answers[0].cells.map((_, row) =>
    line(
      kept.map(({ cells }) => cells[row]),
      answers.map(({ cells }) => cells[row]),
    ),
  );
  return `${hasHeader ? `\ufeff${header}` : ''}${rows.join('')}`;
}
