import { isList } from '../data/input.js';
import { predictOptions } from '../model/deciding/options.js';
import { callback, checkAgainst, choice, type Kind, type OptionSpec, usage } from '../model/options/option-kinds.js';
import type { Predictable } from '../model/prediction/predict.js';

export interface ExportOptions {
  to: 'sql' | 'onnx' | 'compact';
  /** Of SQL. By default `sqlite`. */
  dialect?: 'sqlite' | 'postgres';
  /** Of SQL: the table to select from, which may be written `schema.table`. By default `data`. */
  table?: string;
  /** Of SQL: columns of that table, such as an id, to put before the results. One string may list several, with commas. */
  keep?: string | readonly string[];
  /** Of a Cox model in SQL or ONNX: the times by which to give the chance of no event. */
  times?: ArrayLike<number>;
  /** Rows on which the export is compared with the model. A compact model is made as small as they allow. */
  check?: Predictable;
  /** Hears how the export differs from the model, and what `check` found. */
  onNote?: (note: string) => void;
}

const isName = (value: unknown) => typeof value === 'string' && value !== '';
const name: Kind = { wanted: 'a name', from: 'text', allows: isName };
const names: Kind = {
  wanted: 'names of columns',
  from: 'text',
  allows: (value) => isName(value) || (isList(value) && Array.from(value).every(isName)),
};

export const exportOptions = (): Record<keyof ExportOptions, OptionSpec> => ({
  to: [choice(['sql', 'onnx', 'compact']), 'format', 'sql, onnx, or compact for a smaller model file'],
  dialect: [choice(['sqlite', 'postgres']), 'name', 'of SQL: sqlite or postgres (default: sqlite)'],
  table: [name, 'name', 'of SQL: the table to select from (default: data)'],
  keep: [names, 'columns', 'of SQL: copy these columns, such as an id, into the result'],
  times: [predictOptions().times[0], 'list', 'of a Cox model: also give the chance of no event by each of these times'],
  check: [{ wanted: 'rows of data', allows: (value) => Object(value) === value }],
  onNote: [callback()],
});

export function checkExportOptions(options: ExportOptions): void {
  checkAgainst(exportOptions(), options ?? {});
  if (options?.to === undefined) throw usage('`to` must be given: sql, onnx or compact');
  if (options.times && options.to === 'compact')
    throw usage('`times` applies only with `to` sql or onnx; a compact model predicts for any time');
  const stray = (['dialect', 'table', 'keep'] as const).find((option) => options[option] !== undefined);
  if (stray && options.to !== 'sql') throw usage(`\`${stray}\` applies only with \`to\` sql`);
}
