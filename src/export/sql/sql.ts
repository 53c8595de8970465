// A model as one SELECT statement.
import { count, quote } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { usage } from '../../model/options/option-kinds.js';
import type { ExportOptions } from '../options.js';
import { type Expression, mul, type Operation, pick } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import { DIALECTS, type Dialect, literal } from './dialects.js';
import { headIn } from './head.js';
import { stepsFor, sumOf } from './steps.js';

function identifier(name: string): string {
  if (/^$|[\0\r]/.test(name)) throw usage(`${quote(name)} cannot be a name in SQL`);
  return `"${name.replaceAll('"', '""')}"`;
}

/** The longest start of a name that the database keeps. */
function asKept(name: string, { longestName, identity }: Dialect): string {
  if (longestName === Infinity) return identity(name);
  return identity(name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(longestName)).read));
}

function checkDistinct(names: string[], dialect: Dialect): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    const twin = seen.get(asKept(name, dialect)) ?? name;
    if (twin !== name) throw usage(`${dialect.title} takes the columns ${quote(twin)} and ${quote(name)} for one`);
    seen.set(asKept(name, dialect), name);
  }
}

/** What a summand or the offset adds to each of the running sums, and the values that it is made from. */
interface Piece {
  shared: Expression[];
  added: Expression[];
}

/** The sums are one for each output, then the squared length of the row, then what every score gets, and any stratum. */
function piecesOf({ summands, offset, survival }: Plan, { weights, options }: Model): Piece[] {
  const stratum = survival?.stratum ?? 0;
  return [
    { shared: [offset, stratum], added: [...weights.map(() => 0), 0, offset, stratum] },
    ...summands.map(({ place, value, weights, counts, fault }) => ({
      shared: [place, value, fault],
      added: [
        ...weights.map((list) => mul(pick(place, list), value)),
        options.normalizeRows ? mul(pick(place, counts), mul(value, value)) : 0,
        fault,
        0,
      ],
    })),
  ];
}

interface Batch {
  pieces: Piece[];
  values: Set<Operation>;
}

function addValues(node: Expression, values: Set<Operation>): Set<Operation> {
  if (typeof node === 'number' || values.has(node)) return values;
  for (const argument of node.args) addValues(argument, values);
  return values.add(node);
}

/** Cuts the pieces into runs, each with no more values than there is `room` for as columns. Undefined if one alone has more. */
function inBatches(pieces: Piece[], room: number): Batch[] | undefined {
  const batches: Batch[] = [];
  for (const piece of pieces) {
    const own = piece.shared.reduce((values, node) => addValues(node, values), new Set<Operation>());
    if (own.size > room) return undefined;
    const last = batches.at(-1);
    const added = [...own].filter((node) => !last?.values.has(node));
    if (!last || last.values.size + added.length > room) batches.push({ pieces: [piece], values: own });
    else {
      last.pieces.push(piece);
      for (const node of added) last.values.add(node);
    }
  }
  return batches;
}

/** For each column, the last batch that reads it. */
const lastReaders = (batches: Batch[]) =>
  new Map(batches.flatMap(({ values }, k) => [...values].flatMap((it) => (it.op === 'cell' ? [[it.column, k]] : []))));

/** A name that the database would confuse with an earlier one starts with its place instead. */
function distinctNames(kept: string[], results: string[], dialect: Dialect): string[] {
  const taken = new Set(kept.map((name) => asKept(name, dialect)));
  return results.map((given, k) => {
    let name = given.replace(/[\0\r]/g, ' ');
    if (kept.some((it) => asKept(it, dialect) === asKept(name, dialect))) name = `predicted ${name}`;
    while (taken.has(asKept(name, dialect))) name = `${k + 1} ${name}`;
    taken.add(asKept(name, dialect));
    return name;
  });
}

export function writeSql(model: Model, plan: Plan, options: ExportOptions): string {
  const { table = 'data' } = options;
  const dialect = DIALECTS[options.dialect ?? 'sqlite'];
  const keep = [...new Set(typeof options.keep === 'string' ? options.keep.split(',') : options.keep)];
  const inputs = [...new Set([...keep, ...plan.columns.keys()])];
  checkDistinct(inputs, dialect);
  // The user's names appear only in the first step and the last, so they cannot clash with the query's own.
  const aliases = new Map(inputs.map((name, k) => [name, `c${k}`]));
  const columnOf = (name: string) => aliases.get(name) as string;

  const head = headIn(model, plan, dialect);
  const carried = plan.survival ? ['stratum'] : [];
  const sums = [...model.weights.map((_, c) => `s${c}`), 'squares', 'extra', ...carried];
  const batches = inBatches(piecesOf(plan, model), dialect.mostColumns - inputs.length - sums.length);
  if (!batches || keep.length + head.results.length > dialect.mostColumns) {
    const needs = `${count(inputs.length)} columns and gives ${count(head.results.length)}`;
    throw usage(`the query reads ${needs}, which is too many for ${dialect.title}; set \`to\` onnx`);
  }

  const prefix = /^step\d/i.test(table) ? 'stage' : 'step';
  const selects: string[] = [];
  const select = (columns: string[], from = `${prefix}${selects.length}`) =>
    selects.push(
      `${prefix}${selects.length + 1} AS (SELECT\n  ${columns.join(',\n  ')}\nFROM ${from} ${dialect.fence})`,
    );
  const listed = (names: string[]) => (names.length > 0 ? [names.map(columnOf).join(', ')] : []);

  // SQLite takes an unknown name in quotes for a string, unless its table is named too.
  const source = (/^\w+\.\w+$/.test(table) ? table.split('.') : [table]).map(identifier).join('.');
  const read = inputs.map((name) => `t.${identifier(name)} AS ${columnOf(name)}`);
  select(read.length > 0 ? read : ['1 AS one'], `${source} AS t`);
  const lastReader = lastReaders(batches);
  for (const [k, { pieces }] of batches.entries()) {
    const groups = sums.map((_, c) => pieces.map(({ added }) => added[c]).filter((it) => it !== 0));
    const { steps, results } = stepsFor(groups, dialect, columnOf);
    for (const columns of steps) select(['*', ...columns]);
    const totals = sums.map((sum, c) => `${sumOf([k > 0 ? sum : dialect.real('0.0'), ...results[c]])} AS ${sum}`);
    select([...listed(inputs.filter((name) => keep.includes(name) || (lastReader.get(name) ?? 0) > k)), ...totals]);
  }
  const length = model.options.normalizeRows ? ' / CASE WHEN squares > 0 THEN sqrt(squares) ELSE 1 END' : '';
  select([
    ...listed(keep),
    ...carried,
    ...model.intercepts.map((b, c) => `s${c}${length} + ${literal(b)} + extra AS z${c}`),
  ]);
  for (const columns of head.steps) select(['*', ...columns]);

  const names = distinctNames(
    keep,
    head.results.map(([name]) => name),
    dialect,
  );
  const results = [
    ...keep.map((name) => `${columnOf(name)} AS ${identifier(name)}`),
    ...head.results.map(([, sql], k) => `${sql} AS ${identifier(names[k])}`),
  ];
  const comments = [`A model of svrg with the ${model.loss} loss, for ${dialect.title}.`, ...plan.notes];
  return [
    ...comments.map((line) => `-- ${line}`),
    `WITH ${selects.join(',\n')}`,
    `SELECT\n  ${results.join(',\n  ')}\nFROM ${prefix}${selects.length}\n`,
  ].join('\n');
}
