import type { Mark } from '../cells/numbers.js';

/** How a table becomes a matrix. It is plain JSON and is kept in the model file. Features follow the order of the columns. */
export interface Encoding {
  /** Whether the training file named its columns. If either file does not, they are matched by position. */
  header: boolean;
  /** Every column of the training file, in its order. Outputs follow the order of the targets. */
  columns: EncodedColumn[];
  /** The cells that the user listed as missing. */
  missing?: string[];
}

/** One feature. `fill` stands in for a missing cell. With a `unit`, cells such as $5 and 3K are numbers too. */
export interface NumberFeature {
  name: string;
  role: 'number';
  fill: number;
  unit?: string;
  decimal?: Mark;
}

/** One feature a category. If `fill` is null a missing cell is a category like any other, and otherwise it is imputed. */
export interface CategoryFeature {
  name: string;
  role: 'category';
  categories: string[];
  fill: string | null;
}

/** The years since `origin`, if it has one, and then one feature for each of the listed weekdays, months and hours. */
export interface DateFeature {
  name: string;
  role: 'date';
  origin: number | null;
  dayFirst: boolean;
  /** Sunday and January are 0. */
  weekdays: number[];
  months: number[];
  hours: number[];
}

/** One feature a term: (1 + log count) · idf, with the row scaled to unit length. */
export interface TextFeature {
  name: string;
  role: 'text';
  terms: string[];
  idf: number[];
}

/** One feature for each place in the list. */
export interface ListFeature {
  name: string;
  role: 'list';
  fill: number[];
}

export type FeatureColumn = NumberFeature | CategoryFeature | DateFeature | TextFeature | ListFeature;

const OTHER_ROLES = ['target', 'weights', 'ignored'] as const;

export type EncodedColumn = FeatureColumn | { name: string; role: (typeof OTHER_ROLES)[number] };

export const isFeature = (column: EncodedColumn): column is FeatureColumn =>
  !OTHER_ROLES.includes(column.role as never);

export function widthOf(column: FeatureColumn): number {
  if (column.role === 'number') return 1;
  if (column.role === 'date')
    return Number(column.origin !== null) + column.weekdays.length + column.months.length + column.hours.length;
  return (column.role === 'category' ? column.categories : column.role === 'text' ? column.terms : column.fill).length;
}

/** Whether a value from a model file has the shape of an Encoding. */
export function isEncoding(value: unknown): value is Encoding {
  const { header, columns, missing = [] } = Object(value);
  const areTexts = (list: unknown) => Array.isArray(list) && list.every((entry) => typeof entry === 'string');
  const areNumbers = (list: unknown) => Array.isArray(list) && list.every(Number.isFinite);
  const isColumn = (column: unknown) => {
    const { name, role, fill, categories, unit = '', terms, idf, origin, weekdays, months, hours } = Object(column);
    if (!areTexts([name, unit])) return false;
    if (role === 'number') return Number.isFinite(fill);
    if (role === 'category') return areTexts(categories) && (fill === null || categories.includes(fill));
    if (role === 'date') return [[origin ?? 0], weekdays, months, hours].every(areNumbers);
    if (role === 'text') return areTexts(terms) && areNumbers(idf) && terms.length === idf.length;
    return role === 'list' ? areNumbers(fill) : OTHER_ROLES.includes(role);
  };
  return typeof header === 'boolean' && areTexts(missing) && Array.isArray(columns) && columns.every(isColumn);
}
