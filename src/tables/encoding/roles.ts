// What each column of a training table is for.
import { SvrgError } from '../../errors.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { type ColumnHints, type KindOption, missingTokens } from '../hints.js';
import { type ColumnList, findColumns } from '../names.js';
import { hasNoValues, namesOf, readable, type Table } from '../table.js';

export interface RoleOptions extends ColumnHints {
  target?: ColumnList;
  /** The column of row weights. */
  weights?: string | number;
  ignore?: ColumnList;
  /** By option, other columns that say something of each row and are no features. */
  aside?: Record<string, string | number>;
}

export type Told = (typeof TOLD)[KindOption];

/** Columns are given as places in `table.columns`, in file order. */
export interface Roles {
  features: number[];
  targets: number[];
  weights?: number;
  /** What the user said that some columns hold. */
  told: Map<number, Told>;
  missing?: string[];
  notes: string[];
}

/** The option that lists each column. A column may be in only one. */
function claims<Option extends string>(
  names: string[],
  lists: [Option, ColumnList | undefined][],
): Map<number, Option> {
  const taken = new Map<number, Option>();
  for (const [option, list] of lists) {
    for (const at of findColumns(names, list, option)) {
      const other = taken.get(at) ?? option;
      if (other !== option)
        throw new SvrgError('usage', `column ${quote(names[at])} is in both \`${other}\` and \`${option}\``);
      taken.set(at, option);
    }
  }
  return taken;
}

const TOLD = { text: 'text', numeric: 'number', categorical: 'category', dates: 'date' } as const;

/** What the reader's options, and any others, say that some columns hold. */
export function toldKinds(table: Table, options?: ColumnHints): Roles['told'] {
  const hints = (Object.keys(TOLD) as KindOption[]).flatMap((option) =>
    [table.hints, options].map((source): [typeof option, ColumnList | undefined] => [option, source?.[option]]),
  );
  return new Map([...claims(namesOf(table), hints)].map(([at, option]) => [at, TOLD[option]]));
}

/** Every column that is not named, and has a value, is a feature. `hasY` says that the targets come from elsewhere. */
export function assignRoles(table: Table, options: RoleOptions, hasY = false): Roles {
  const names = namesOf(table);
  const { target, weights, ignore, aside = {} } = options;
  const taken = claims(names, Object.entries({ target, weights, ...aside }));
  for (const at of findColumns(names, ignore, 'ignore')) {
    const other = taken.get(at) ?? '';
    if (other && !(other in aside))
      throw new SvrgError('usage', `column ${quote(names[at])} is in both \`${other}\` and \`ignore\``);
    taken.set(at, 'ignore');
  }
  const placesOf = (option: string) => [...taken.keys()].filter((at) => taken.get(at) === option);
  const targets = placesOf('target');
  if (targets.length === 0 && !hasY) {
    const choices = table.header ? `one of ${quoteAll(names, 30)}` : `a position from 1 to ${names.length}`;
    throw new SvrgError('usage', `\`target\` must say which column to predict: ${choices}`);
  }
  if (placesOf('weights').length > 1) throw new SvrgError('usage', '`weights` must name one column');
  const told = toldKinds(table, options);
  const dated = targets.find((at) => told.get(at) === 'date');
  if (dated !== undefined)
    throw new SvrgError('usage', `column ${quote(names[dated])} is in both \`target\` and \`dates\``);

  const features: number[] = [];
  const empty: string[] = [];
  for (const [at, column] of table.columns.entries()) {
    if (taken.has(at) || (column.kind === 'unread' && !column.fault)) continue;
    if (hasNoValues(readable(column))) empty.push(column.name);
    else features.push(at);
  }
  if (features.length === 0) throw new SvrgError('input', 'no column is left to predict from');
  return {
    features,
    targets,
    weights: placesOf('weights')[0],
    told,
    missing: missingTokens(table.hints?.missing, options.missing),
    notes: empty.length > 0 ? [`left out for having no values: ${quoteAll(empty)}`] : [],
  };
}
