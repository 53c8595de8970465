// A model as one SELECT statement.
import type { Label } from '../../data/labels.js';
import { count, quote } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { usage } from '../../model/options/option-kinds.js';
import { outputName } from '../../model/prediction/named-weights.js';
import { headOf, isMulticlass } from '../../model/prediction/outputs.js';
import { LOSS_TABLE } from '../../problem/losses/kinds.js';
import type { ExportOptions } from '../options.js';
import { type Expression, mul, type Operation, pick } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import { DIALECTS, type Dialect, literal } from './dialects.js';
import { joined, stepsFor } from './steps.js';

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

/** The sums are one for each output, then the squared length of the row, and then what every score gets. */
function piecesOf({ summands, offset }: Plan, { weights, options }: Model): Piece[] {
  return [
    { shared: [offset], added: [...weights.map(() => 0), 0, offset] },
    ...summands.map(({ place, value, weights, counts, fault }) => ({
      shared: [place, value, fault],
      added: [
        ...weights.map((list) => mul(pick(place, list), value)),
        options.normalizeRows ? mul(pick(place, counts), mul(value, value)) : 0,
        fault,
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

const sumOf = (parts: string[]) => joined(parts, (few) => `(${few.join('\n    + ')})`);

/** PostgreSQL raises an error where e to a power underflows. */
const exp = (power: string) => `exp(CASE WHEN ${power} < -700 THEN -700 ELSE ${power} END)`;

/** From the columns z0, z1 and so on: the columns that some more steps add, and the names and values of the results. */
function headIn(model: Model, dialect: Dialect): { steps: string[][]; results: [string, string][] } {
  const { classes, loss } = model;
  const { link } = LOSS_TABLE[loss];
  const z = model.weights.map((_, c) => `z${c}`);
  const each = (kind: string, values: string[]) =>
    values.map((sql, c): [string, string] => [z.length > 1 ? `${kind}(${outputName(model, c)})` : kind, sql]);
  const label = (value: Label) => (typeof value === 'string' ? dialect.text(value) : String(value));
  const scores = each('score', z);
  if (!classes) return { steps: [], results: [...scores, ...each('prediction', link === 'log' ? z.map(exp) : z)] };

  const isMixed = new Set(classes.map((it) => typeof it)).size > 1;
  const labels = classes.map((it) => label(isMixed ? String(it) : it));
  if (!isMulticlass(headOf(model))) {
    const chosen = z.map((it) => `CASE WHEN ${it} > 0 THEN ${labels[1]} WHEN ${it} <= 0 THEN ${labels[0]} END`);
    const chances = z.map((it) => `CASE WHEN ${it} > 0 THEN 1 ELSE ${exp(it)} END / (1 + ${exp(`-abs(${it})`)})`);
    return {
      steps: [],
      results: [...scores, ...each('prediction', chosen), ...each('probability', link ? chances : [])],
    };
  }
  const steps = [[`${joined(z, (few) => `${dialect.greatest}(${few.join(', ')})`)} AS best`]];
  const chosen = `CASE best ${z.map((it, c) => `WHEN ${it} THEN ${labels[c]}`).join(' ')} END`;
  if (!link) return { steps, results: [...scores, ['prediction', chosen]] };
  // Each class's own probability, scaled so that the best is near 1.
  const belowZero = (it: string) => `(${it} - abs(${it})) / 2`;
  const odds = (it: string) =>
    link === 'logit'
      ? `${exp(`${belowZero(it)} - ${belowZero('best')}`)} / (1 + ${exp(`-abs(${it})`)})`
      : exp(`${it} - best`);
  const shares = z.map((it) => `${odds(it)} / total`);
  return {
    steps: [...steps, [`${sumOf(z.map(odds))} AS total`]],
    results: [...scores, ['prediction', chosen], ...each('probability', shares)],
  };
}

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

  const [outputs, head] = [model.weights.length, headIn(model, dialect)];
  const batches = inBatches(piecesOf(plan, model), dialect.mostColumns - inputs.length - outputs - 2);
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
  const sums = [...model.weights.map((_, c) => `s${c}`), 'squares', 'extra'];
  const lastReader = lastReaders(batches);
  for (const [k, { pieces }] of batches.entries()) {
    const groups = sums.map((_, c) => pieces.map(({ added }) => added[c]).filter((it) => it !== 0));
    const { steps, results } = stepsFor(groups, dialect, columnOf);
    for (const columns of steps) select(['*', ...columns]);
    const totals = sums.map((sum, c) => `${sumOf([k > 0 ? sum : dialect.real('0.0'), ...results[c]])} AS ${sum}`);
    select([...listed(inputs.filter((name) => keep.includes(name) || (lastReader.get(name) ?? 0) > k)), ...totals]);
  }
  const length = model.options.normalizeRows ? ' / CASE WHEN squares > 0 THEN sqrt(squares) ELSE 1 END' : '';
  select([...listed(keep), ...model.intercepts.map((b, c) => `s${c}${length} + ${literal(b)} + extra AS z${c}`)]);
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
