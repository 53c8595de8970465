import { count, quote, quoteAll } from '../../messages/wording.js';
import { type Mark, otherMark } from '../../tables/cells/numbers.js';
import { type Column, type NumberColumn, type Places, placeOf, type Table } from '../../tables/table.js';
import { trimmed } from '../arrays.js';
import type { Job } from '../job.js';
import type { ColumnBuilder, Gathered, TextCells } from './column.js';
import type { Example, NumberCells } from './numbers.js';

const MARKS = ['.', ','] as const;
const MARK_NAMES = { '.': 'point', ',': 'comma' };

/** A cell, and where a user finds it. */
interface Witness {
  place: string;
  text: string;
}

/** What a column's cells so far say of its decimal mark. */
interface Evidence {
  proof: Partial<Record<Mark, Witness>>;
  /** The first cell like 1,234 or 1.234, and the decimal mark under which it was read. */
  reading?: Witness & { mark: Mark };
  note?: string;
}

const cited = (name: string, { place, text }: Witness) => `${place}: column ${quote(name)} has ${quote(text)}`;

/**
 * Gives each column its type and values, once the file has had its say on the decimal mark. A part of a file is settled
 * on what has been read so far, and a later part that proves that wrong makes the column a fault.
 */
export class Settler {
  readonly #evidence: Evidence[];
  /** The decimal mark on which all the columns that prove one agree. */
  #shared?: Mark;

  constructor(
    private readonly names: string[],
    private readonly delimiter: string | undefined,
    private readonly job: Job,
  ) {
    this.#evidence = names.map(() => ({ proof: {} }));
  }

  async settle(
    builders: (ColumnBuilder | undefined)[],
    places: Places,
    isLast: boolean,
  ): Promise<Pick<Table, 'columns' | 'decimal'>> {
    const { names, job } = this;
    const witness = ({ row, text }: Example) => ({ place: placeOf(places, row), text });
    const gathered: (Gathered | undefined)[] = [];
    for (const [at, builder] of builders.entries()) {
      gathered.push(builder?.finish());
      for (const mark of MARKS) {
        const example = gathered[at]?.numbers?.proof[mark];
        if (example) this.#evidence[at].proof[mark] ??= witness(example);
      }
      await job.breathe();
    }
    const proving = (mark: Mark) => names.filter((_, at) => this.#evidence[at].proof[mark]);
    const proved = MARKS.filter((mark) => proving(mark).length > 0);
    this.#shared = proved.length === 1 ? proved[0] : undefined;

    const columns: Column[] = [];
    for (const [at, name] of names.entries()) {
      const cells = gathered[at];
      const fault = cells?.numbers && this.#settleMark(at, cells.numbers, witness, isLast);
      if (!cells || fault) columns.push({ kind: 'unread', name, ...(fault && { fault }) });
      else if (cells.numbers) columns.push(numberColumn(name, cells.numbers, cells.text));
      else columns.push({ kind: 'text', name, ...cells.text.coded(), declared: builders[at]?.declared });
      await job.breathe();
    }
    const stated = job.options.decimal;
    if (isLast) {
      const notes = this.#evidence.flatMap(({ note }) => note ?? []);
      if (!stated && proved.includes(',')) job.notes.push(`read a decimal comma in ${quoteAll(proving(','), 3)}`);
      job.notes.push(...notes.slice(0, 10));
      if (notes.length > 10) job.notes.push(`and ${count(notes.length - 10)} more notes on columns`);
    }
    return { columns, decimal: stated ?? this.#shared };
  }

  /** Decides what the likes of 1,234 mean in a column. Gives the fault if nothing in the file decides it. */
  #settleMark(
    at: number,
    cells: NumberCells,
    witness: (cell: Example) => Witness,
    isLast: boolean,
  ): string | undefined {
    const [name, evidence, shared, { doubt }] = [this.names[at], this.#evidence[at], this.#shared, cells];
    const { proof, reading } = evidence;
    const stated = this.job.options.decimal;
    const contrary = stated && proof[otherMark(stated)];
    if (contrary) return `${cited(name, contrary)}, but \`decimal\` is "${stated}"`;
    if (proof['.'] && proof[',']) {
      return (
        `${cited(name, proof[','])}, but ${proof['.'].place} has ${quote(proof['.'].text)}; ` +
        'write its numbers with one decimal mark, or list it in `categorical` or `ignore`'
      );
    }
    const own = stated ?? MARKS.find((mark) => proof[mark]);
    if (reading && reading.mark !== (own ?? shared ?? reading.mark)) {
      const doubted = `which was read with a decimal ${MARK_NAMES[reading.mark]} before later rows showed otherwise`;
      return `${cited(name, reading)}, ${doubted}; set \`decimal\` to "." or ","`;
    }
    const example = doubt[','] ?? doubt['.'];
    if (!example) return undefined;

    // Semicolons are what spreadsheets write where the comma is decimal, so a point there may well part thousands.
    const mark = own ?? shared ?? (doubt[','] || this.delimiter === ';' ? undefined : '.');
    if (!mark || mark !== (reading?.mark ?? mark)) {
      return (
        `${cited(name, witness(example))}, and nothing in the file ${isLast ? '' : 'up to there '}tells a decimal mark ` +
        'from a thousands separator; set `decimal` to "." or ","'
      );
    }
    evidence.reading ??= { ...witness(example), mark };
    const thousands = doubt[otherMark(mark)];
    if (thousands) cells.takeAsThousands(otherMark(mark));
    if (own) evidence.note = undefined;
    else if (thousands) {
      const reason = `read as ${cells.values[thousands.row]} because other columns have a decimal ${MARK_NAMES[mark]}`;
      evidence.note ??= `${cited(name, witness(thousands))}, ${reason}`;
    } else if (!shared && this.delimiter !== ',' && cells.values.subarray(0, cells.rows).some(Number.isInteger)) {
      const advice = 'read with a decimal point; if it parts thousands, set `decimal` to ","';
      evidence.note ??= `${cited(name, witness(example))}, ${advice}`;
    }
    return undefined;
  }
}

function numberColumn(name: string, cells: NumberCells, text: TextCells | undefined): NumberColumn {
  const column: NumberColumn = {
    kind: 'number',
    name,
    values: trimmed(cells.values, cells.rows),
    padding: cells.padding,
  };
  if (text) column.spelling = text.coded();
  if (cells.words.length > 0) column.words = { rows: cells.wordRows, texts: cells.words };
  return column;
}
