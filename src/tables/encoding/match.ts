import { SvrgError } from '../../errors.js';
import { plural, quoteAll } from '../../messages/wording.js';
import { nameFinder } from '../names.js';
import { namesOf, type Table } from '../table.js';
import type { EncodedColumn, Encoding, PlacedTerm } from './encoding.js';

export interface ColumnMatch {
  /** For each of the encoding's columns, its place in the table, or -1. Each that a term reads has one, unless it is optional. */
  places: number[];
  /** The places of the targets, in the order of the outputs. Absent unless the table has them all. */
  targets?: number[];
  notes: string[];
}

/** Finds an encoding's columns in a table: by name in any order, or by position where either side has no names. */
export function matchColumns(
  encoding: Encoding,
  terms: PlacedTerm[],
  table: Table,
  isOptional?: (name: string) => boolean,
): ColumnMatch {
  const read = new Set(terms.flatMap(({ reads }) => reads));
  const named = table.header ? byName(encoding, table) : undefined;
  const absent = encoding.columns.filter((_, k) => read.has(k) && (named?.[k] ?? -1) < 0);
  // A record with none of the columns is no record with blanks.
  const lacking = absent.filter(({ name }) => !isOptional?.(name) || absent.length === read.size);
  const useNames = named && (encoding.header || lacking.length === 0);
  if (useNames && lacking.length > 0) {
    const [needed, present] = [lacking, table.columns].map((columns) => quoteAll(columns.map(({ name }) => name)));
    throw new SvrgError(
      'input',
      `the model needs ${plural(lacking.length, 'more column')}: ${needed}; the ${table.typed ? 'data' : 'file'} has ${present || 'none'}`,
    );
  }
  const places = useNames ? named : byPosition(encoding, read, table);
  const targets = places.filter((_, k) => encoding.columns[k].role === 'target');
  const notes =
    !useNames && encoding.header !== table.header
      ? [`${table.header ? 'the training file had' : 'the file has'} no header, so columns are matched by position`]
      : [];
  return targets.every((at) => at >= 0) ? { places, targets, notes } : { places, notes };
}

function byName(encoding: Encoding, table: Table): number[] {
  const names = namesOf(table);
  const find = nameFinder(names);
  const known = new Set(encoding.columns.map(({ name }) => name));
  return encoding.columns.map(({ name }) => {
    // A column named exactly as one of the model's cannot stand in for another.
    const found = find(name).filter((at) => names[at] === name || !known.has(names[at]));
    return found.length === 1 ? found[0] : -1;
  });
}

/** The table may be laid out as the training file was, or lack the target, then the weights, then what was ignored. */
function byPosition({ columns }: Encoding, read: Set<number>, table: Table): number[] {
  const absent: EncodedColumn['role'][] = [];
  for (const role of ['target', 'weights', 'ignored', undefined] as const) {
    const isPresent = columns.map((column, k) => read.has(k) || !absent.includes(column.role));
    if (isPresent.filter(Boolean).length === table.columns.length) {
      let next = 0;
      const places = isPresent.map((present) => (present ? next++ : -1));
      const isShifted = [...read].some((k) => places[k] !== k);
      if (!isShifted || !table.blankTail) return places;
      throw new SvrgError(
        'input',
        'every line ends with a delimiter, so it is unclear whether the last column is blank or an earlier one is ' +
          'absent; give the file a header, or all the columns of the training file',
      );
    }
    if (role) absent.push(role);
  }
  throw new SvrgError(
    'input',
    `without a header, columns are matched by position, but the file has ${plural(table.columns.length, 'column')} ` +
      `and the training file had ${columns.length}, of which ${read.size} were features`,
  );
}
