import { count, quote, quoteAll } from '../../messages/wording.js';
import { type Mark, otherMark } from '../../tables/cells/numbers.js';
import { type Column, cite, type NumberColumn, placeOf, type Table } from '../../tables/table.js';
import { trimmed } from '../arrays.js';
import type { Job } from '../job.js';
import type { ColumnBuilder, Gathered, TextCells } from './column.js';
import type { Example, NumberCells } from './numbers.js';

const MARKS = ['.', ','] as const;
const MARK_NAMES = { '.': 'point', ',': 'comma' };

interface Context extends Pick<Table, 'lines'> {
  /** The decimal mark that the user gave. */
  stated?: Mark;
  /** The decimal mark on which all the columns that prove one agree. */
  shared?: Mark;
  delimiter?: string;
  notes: string[];
}

/** Gives each column its type and values, once the whole file has had its say on the decimal mark. */
export async function settleColumns(
  names: string[],
  builders: (ColumnBuilder | undefined)[],
  file: Pick<Context, 'lines' | 'delimiter'>,
  job: Job,
): Promise<Pick<Table, 'columns' | 'decimal'>> {
  const gathered: (Gathered | undefined)[] = [];
  for (const builder of builders) {
    gathered.push(builder?.finish());
    await job.breathe();
  }
  const proving = (mark: Mark) => names.filter((_, at) => gathered[at]?.numbers?.proof[mark]);
  const proved = MARKS.filter((mark) => proving(mark).length > 0);
  const stated = job.options.decimal;
  if (!stated && proved.includes(',')) job.notes.push(`read a decimal comma in ${quoteAll(proving(','), 3)}`);
  const context: Context = { ...file, stated, shared: proved.length === 1 ? proved[0] : undefined, notes: [] };

  const columns: Column[] = [];
  for (const [at, name] of names.entries()) {
    const cells = gathered[at];
    if (!cells) columns.push({ kind: 'unread', name });
    else if (cells.numbers) columns.push(numberColumn(name, cells.numbers, cells.text, context));
    else columns.push({ kind: 'text', name, ...cells.text.coded(), declared: builders[at]?.declared });
    await job.breathe();
  }
  job.notes.push(...context.notes.slice(0, 10));
  if (context.notes.length > 10) job.notes.push(`and ${count(context.notes.length - 10)} more notes on columns`);
  return { columns, decimal: stated ?? context.shared };
}

function numberColumn(name: string, cells: NumberCells, text: TextCells | undefined, context: Context): Column {
  const fault = settleMark(name, cells, context);
  if (fault) return { kind: 'unread', name, fault };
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

/** Decides what the likes of 1,234 mean in a column. Gives the fault if nothing in the file decides it. */
function settleMark(name: string, cells: NumberCells, context: Context): string | undefined {
  const { proof, doubt } = cells;
  const { stated, shared, delimiter } = context;
  const place = ({ row, text }: Example) => cite(context, row, name, text);
  const contrary = stated && proof[otherMark(stated)];
  if (contrary) return `${place(contrary)}, but \`decimal\` is "${stated}"`;
  if (proof['.'] && proof[',']) {
    return (
      `${place(proof[','])}, but ${placeOf(context, proof['.'].row)} has ${quote(proof['.'].text)}; ` +
      'write its numbers with one decimal mark, or list it in `categorical` or `ignore`'
    );
  }
  const example = doubt[','] ?? doubt['.'];
  if (!example) return undefined;

  const own = stated ?? MARKS.find((mark) => proof[mark]);
  // Semicolons are what spreadsheets write where the comma is decimal, so a point there may well part thousands.
  const mark = own ?? shared ?? (doubt[','] || delimiter === ';' ? undefined : '.');
  if (!mark) {
    return (
      `${place(example)}, and nothing in the file tells a decimal mark from a thousands separator; ` +
      'set `decimal` to "." or ","'
    );
  }
  const thousands = doubt[otherMark(mark)];
  if (thousands) {
    cells.takeAsThousands(otherMark(mark));
    const reason = `read as ${cells.values[thousands.row]} because other columns have a decimal ${MARK_NAMES[mark]}`;
    if (!own) context.notes.push(`${place(thousands)}, ${reason}`);
  } else if (!own && !shared && delimiter !== ',' && cells.values.subarray(0, cells.rows).some(Number.isInteger)) {
    context.notes.push(`${place(example)}, read with a decimal point; if it parts thousands, set \`decimal\` to ","`);
  }
  return undefined;
}
