import { count, quote, quoteAll } from '../../messages/wording.js';
import { type Column, type NumberColumn, placeOf, type Table, type TextColumn } from '../../tables/table.js';
import { trimmed } from '../arrays.js';
import type { Job } from '../job.js';
import { type Mark, otherMark, readNumber } from './cells.js';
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
): Promise<Column[]> {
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
    else columns.push(textColumn(name, cells.text, builders[at]?.declared === true, context));
    await job.breathe();
  }
  job.notes.push(...context.notes.slice(0, 10));
  if (context.notes.length > 10) job.notes.push(`and ${count(context.notes.length - 10)} more notes on columns`);
  return columns;
}

function numberColumn(name: string, cells: NumberCells, text: TextCells | undefined, context: Context): Column {
  const fault = settleMark(name, cells, context);
  if (fault) return { kind: 'unread', name, fault };
  const column: NumberColumn = { kind: 'number', name, values: trimmed(cells.values, cells.rows) };
  if (text) column.spelling = text.coded();
  if (cells.words.length > 0) {
    column.stray = { row: cells.wordRows[0], text: cells.words[0] };
    const which = cells.words.length === 1 ? 'it counts' : `its ${count(cells.words.length)} words count`;
    context.notes.push(
      `${cite(name, column.stray, context)} among numbers; ${which} as missing, unless the column is in \`categorical\``,
    );
  }
  return column;
}

function cite(name: string, { row, text }: Example, context: Context): string {
  return `${placeOf(context, row)}: column ${quote(name)} has ${quote(text)}`;
}

/** Decides what the likes of 1,234 mean in a column. Gives the fault if nothing in the file decides it. */
function settleMark(name: string, cells: NumberCells, context: Context): string | undefined {
  const { proof, doubt } = cells;
  const { stated, shared, delimiter } = context;
  const contrary = stated && proof[otherMark(stated)];
  if (contrary) return `${cite(name, contrary, context)}, but \`decimal\` is "${stated}"`;
  if (proof['.'] && proof[',']) {
    return (
      `${cite(name, proof[','], context)}, but ${placeOf(context, proof['.'].row)} has ${quote(proof['.'].text)}; ` +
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
      `${cite(name, example, context)}, and nothing in the file tells a decimal mark from a thousands separator; ` +
      'set `decimal` to "." or ","'
    );
  }
  const thousands = doubt[otherMark(mark)];
  if (thousands) {
    cells.takeAsThousands(otherMark(mark));
    const reason = `read as ${cells.values[thousands.row]} because other columns have a decimal ${MARK_NAMES[mark]}`;
    if (!own) context.notes.push(`${cite(name, thousands, context)}, ${reason}`);
  } else if (!own && !shared && delimiter !== ',' && cells.values.subarray(0, cells.rows).some(Number.isInteger)) {
    context.notes.push(
      `${cite(name, example, context)}, read with a decimal point; if it parts thousands, set \`decimal\` to ","`,
    );
  }
  return undefined;
}

export function textColumn(name: string, text: TextCells, declared: boolean, context: Context): TextColumn {
  const column: TextColumn = { kind: 'text', name, ...text.coded(), declared };
  const mark = context.stated ?? context.shared ?? '.';
  const numbers = Float64Array.from(text.levels, (level) => {
    const reading = readNumber(level);
    return reading && (!reading.ambiguous || reading.mark === mark) ? reading.value : Number.NaN;
  });
  if (numbers.every(Number.isNaN)) return column;
  column.numbers = numbers;
  const { codes, levels } = column;
  const word = numbers.findIndex(Number.isNaN);
  const numeric = codes.filter((code) => code >= 0 && !Number.isNaN(numbers[code])).length;
  if (!declared && word >= 0 && numeric >= codes.length / 4) {
    const example = { row: codes.indexOf(word), text: levels[word] };
    context.notes.push(`${cite(name, example, context)} and other words among numbers, so it is read as categories`);
  }
  return column;
}
