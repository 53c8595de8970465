// Rows of totals among the rows of a table. Such a row has a label that says so, and numbers that add up.
import { finish } from '../../data/work.js';
import { range } from '../../linalg/vector.js';
import { plural, quote } from '../../messages/wording.js';
import { cellText, placeOf, type Table } from '../../tables/table.js';
import { takeTableRows } from '../../tables/take-rows.js';
import { Ledger } from './ledger.js';

const SUMS =
  '(?:grand |sub[- ]?|sous-)?tot(?:als?|ale|aal|aux)|sum|(?:zwischen|gesamt|teil)?(?:summe|ergebnis)|(?:ins)?gesamt|итого?|всего';
const MEANS = '(?:grand )?(?:mean|average)|avg\\.?|mittelwert|moyenne|promedio';
const UNSPACED = '[小合総总總][計计]|集計|汇总|소계|합계';

/** The word alone, or before or after the name of a group, as in North Total. */
const LABEL = new RegExp(`^(?:${SUMS}|${MEANS})(?:\\.?$|[ :(])|[ (](?:${SUMS}|${MEANS})[:).]?$|(?:${UNSPACED})$`, 'i');
/** Labels that are seldom anything else. */
const PLAIN_LABEL = /(^| )(sub[- ]?)?totals?[:.]?$|^sub[- ]?total/i;
const SUBTOTAL = /^sub/i;
const MEAN_LABEL = new RegExp(MEANS, 'i');

export const isTotalLabel = (cell: string): boolean => cell.length < 80 && LABEL.test(cell);

/** Labels are sought in the first few columns. */
const LABEL_COLUMNS = 4;
/** Where fewer of the rows with one form of label add up, that label is a category, and they do so by chance. */
const LEAST_SHARE = 0.7;

/** North Total and South Total have one form. */
const formOf = (label: string) => LABEL.exec(label)?.[0].toLowerCase() ?? '';

function labelsByRow({ columns }: Table): Map<number, string> {
  const labels = new Map<number, string>();
  for (const column of columns.slice(0, LABEL_COLUMNS)) {
    if (column.kind === 'number') {
      const { rows = [], texts = [] } = column.words ?? {};
      for (const [k, text] of texts.entries()) if (isTotalLabel(text)) labels.set(rows[k], text);
    } else if (column.kind === 'text') {
      const { codes, levels } = column;
      const isLabel = levels.map(isTotalLabel);
      if (isLabel.includes(true))
        for (const [row, code] of codes.entries()) if (isLabel[code]) labels.set(row, levels[code]);
    }
  }
  return labels;
}

/** Some rows of one kind: how many, and the first. */
class Finding {
  rows = 0;
  first = '';

  add(table: Table, row: number, label?: string): void {
    if (this.rows++ === 0) this.first = placeOf(table, row) + (label ? ` (${quote(label)})` : '');
  }
}

/** Finds the totals of a table, which may come in parts. */
export class Totals {
  #ledger?: Ledger;
  /** The forms of label that have proved to be categories. */
  readonly #categories = new Set<string>();
  readonly #skipped = new Finding();
  readonly #doubted = new Finding();
  readonly #unlabelled = new Finding();
  #endsWithSums = false;

  constructor(private readonly width: number) {}

  /** The rows that are totals by their label and their numbers, and those that only hold sums. */
  #scan(table: Table, labels: Map<number, string>) {
    const ledger = new Ledger(table, this.width, this.#ledger);
    const [totals, sums] = [new Set<number>(), [] as number[]];
    const isLoneFooter = (row: number) =>
      table.footer && row === table.rows - 1 && totals.size + this.#skipped.rows === 0;
    const isTotal = (row: number, label: string) =>
      // A lone last mean is too easily met by chance. As a footer it is not trained on, but is predicted.
      (ledger.addsUp(row, MEAN_LABEL.test(label)) && !(isLoneFooter(row) && MEAN_LABEL.test(label))) ||
      // Formulas that were never computed leave a total without numbers.
      (ledger.isBlank(row) && (SUBTOTAL.test(label) || (totals.size > 0 && PLAIN_LABEL.test(label))));
    for (let row = 0; row < table.rows; row++) {
      const label = labels.size > 0 ? labels.get(row) : undefined;
      if (label && !this.#categories.has(formOf(label)) && isTotal(row, label)) totals.add(row);
      else if (ledger.holdsSums(row)) sums.push(row);
      // A subtotal that is out of date still ends its group.
      else if (!label || !SUBTOTAL.test(label)) {
        ledger.add(row);
        continue;
      }
      ledger.endGroup();
    }
    return { ledger, totals, sums };
  }

  /** Tells whether it found any new. A lone total of one or two rows proves nothing. */
  #findCategories({ firstRow = 0 }: Table, labels: Map<number, string>, totals: Set<number>): boolean {
    const margins = new Map<string, number>();
    for (const [row, label] of labels) {
      const isProof = totals.has(row) && (totals.size > 1 || firstRow + row > 2);
      margins.set(formOf(label), (margins.get(formOf(label)) ?? 0) + Number(isProof) - LEAST_SHARE);
    }
    for (const [form, margin] of margins) if (margin < 0) this.#categories.add(form);
    return [...totals].some((row) => this.#categories.has(formOf(labels.get(row) ?? '')));
  }

  /** The next part of the table, without its totals and the empty rows beside them. */
  without(table: Table): Table {
    const { rows, columns } = table;
    const labels = labelsByRow(table);
    let found = this.#scan(table, labels);
    while (this.#findCategories(table, labels, found.totals)) found = this.#scan(table, labels);
    const { ledger, totals, sums } = found;
    [this.#ledger, this.#endsWithSums] = [ledger, sums.at(-1) === rows - 1];
    for (const row of sums) this.#unlabelled.add(table, row);
    for (const [row, label] of [...labels].sort(([a], [b]) => a - b)) {
      if (totals.has(row)) this.#skipped.add(table, row, label);
      else if (PLAIN_LABEL.test(label) && !(table.footer && row === rows - 1)) this.#doubted.add(table, row, label);
    }
    if (totals.size === 0) return table;
    const isEmpty = (row: number) => row >= 0 && row < rows && columns.every((column) => !cellText(column, row));
    // A set's loop also visits what is added to it.
    for (const row of totals) for (const next of [row - 1, row + 1].filter(isEmpty)) totals.add(next);
    return finish(
      takeTableRows(
        table,
        range(rows).filter((row) => !totals.has(row)),
      ),
    );
  }

  /** What to tell the user, once every part has been seen. `footer` says that the last row had a total's label. */
  notes(footer: boolean): string[] {
    const [skipped, doubted, unlabelled] = [this.#skipped, this.#doubted, this.#unlabelled];
    const what = footer && skipped.rows === 1 ? '1 line below the table' : `${plural(skipped.rows, 'row')} of totals`;
    const later = ({ rows }: Finding) => (rows > 1 ? `, like ${plural(rows - 1, 'later row')}` : '');
    const advice = 'if it is a row of totals, delete it';
    return [
      skipped.rows > 0 && `skipped ${what}, from ${skipped.first} on`,
      doubted.rows > 0 &&
        `${doubted.first} is kept, as it does not hold the sums of the rows above${later(doubted)}; ${advice}`,
      (unlabelled.rows > 1 || this.#endsWithSums) &&
        `${unlabelled.first} holds the sums of the rows above${later(unlabelled)}; ${advice}`,
    ].filter((note) => note !== false);
  }
}
