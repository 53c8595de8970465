// The options that overrule the guesses about a table's columns. Readers, `fit` and the command all take them from here.
import type { ColumnList } from './names.js';

export interface ColumnHints {
  /** Columns to take as categories, as numbers, as free text, and as dates. */
  categorical?: ColumnList;
  numeric?: ColumnList;
  text?: ColumnList;
  dates?: ColumnList;
  /** Cells that stand for no value, such as -999. */
  missing?: string | number | readonly (string | number)[];
}

export type KindOption = Exclude<keyof ColumnHints, 'missing'>;

const HOLDS: Record<KindOption, string> = {
  categorical: 'categories',
  numeric: 'numbers',
  text: 'free text',
  dates: 'dates',
};

/** An entry for each option that says what some columns hold. */
export function byKindOption<Value>(entry: (holds: string, option: KindOption) => Value): Record<KindOption, Value> {
  const options = Object.keys(HOLDS) as KindOption[];
  return Object.fromEntries(options.map((option) => [option, entry(HOLDS[option], option)])) as never;
}

/** The hints among some options. */
export const hintsIn = (options: ColumnHints): ColumnHints => ({
  ...byKindOption((_, option) => options[option]),
  missing: options.missing,
});

/** The cells that the user listed as missing, in training or now. Undefined if there are none. */
export function missingTokens(...lists: ColumnHints['missing'][]): string[] | undefined {
  const tokens = lists.flatMap((list) => [list ?? []].flat().map((token) => String(token).trim()));
  return tokens.length > 0 ? [...new Set(tokens)] : undefined;
}
