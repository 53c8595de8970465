// Runs a plan on some rows, reading their cells as the export would, to find where it parts from `predict`.
import { invalid } from '../../data/input.js';
import { forEachInRow } from '../../data/matrix.js';
import { finish } from '../../data/work.js';
import { lowerBound } from '../../linalg/vector.js';
import { figure } from '../../messages/figures.js';
import { count, plural, quote } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { featureName } from '../../model/prediction/named-weights.js';
import type { NewData } from '../../model/prediction/new-data.js';
import { pointOf, scoresOf } from '../../model/prediction/scores.js';
import { strataIn } from '../../model/prediction/survival.js';
import { isTableData } from '../../model/training/dataset.js';
import { readDate } from '../../tables/cells/dates.js';
import { MISSING } from '../../tables/cells/numbers.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import { matchColumns } from '../../tables/encoding/match.js';
import { codedOf } from '../../tables/levels.js';
import { placeOf, plain } from '../../tables/table.js';
import { foldCell } from './cells.js';
import { type Arithmetic, type Expression, NONE, type Operation, PATTERNS } from './expression.js';
import type { Plan } from './plan.js';

const TOLERANCE = 1e-9;
const [NUMBER, TIME, VALUE] = [RegExp(PATTERNS.number), RegExp(PATTERNS.time), RegExp(PATTERNS.value, 'i')];

const ARITHMETIC: Record<Arithmetic, (a: number, b: number, c: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  floor: Math.floor,
  abs: Math.abs,
  less: (a, b) => Number(a < b),
  equal: (a, b) => Number(a === b),
  and: (a, b) => a && b,
  isMissing: (a) => Number(Number.isNaN(a)),
  orElse: (a, b) => (Number.isNaN(a) ? b : a),
  when: (test, a, b) => (test ? a : b),
};

/** An export reads the likes of 9999-12-31, though it then takes them for missing, as `predict` does. */
function timeIn(text: string): number {
  if (!TIME.test(text)) return NONE;
  return /^(0\d|2[3-9]|[3-9]\d)\d/.test(text) ? Infinity : readDate(text, false);
}

/** The values of expressions in one row. */
function evaluator(cellOf: (column: string) => string): (expression: Expression) => number {
  const known = new Map<Operation, number>();
  const textOf = (cell: Operation) => (cell.op === 'cell' ? cellOf(cell.column) : '');
  function compute(node: Operation): number {
    switch (node.op) {
      case 'cell':
        return NONE;
      case 'number':
        return NUMBER.test(textOf(node.args[0])) ? Number(textOf(node.args[0])) : NONE;
      case 'time':
        return timeIn(textOf(node.args[0]));
      case 'hasValue':
        return Number(VALUE.test(textOf(node.args[0])));
      case 'exact':
        return node.table.get(textOf(node.args[0])) ?? NONE;
      case 'loose':
        return node.table.get(foldCell(textOf(node.args[0]))) ?? NONE;
      case 'pick':
        return node.list[evaluate(node.args[0])];
      case 'rank': {
        const below = lowerBound(node.list, evaluate(node.args[0]));
        return below + Number(node.list[below] === evaluate(node.args[0]));
      }
      default:
        return ARITHMETIC[node.op](evaluate(node.args[0]), evaluate(node.args[1] ?? 0), evaluate(node.args[2] ?? 0));
    }
  }
  function evaluate(expression: Expression): number {
    if (typeof expression === 'number') return expression;
    if (!known.has(expression)) known.set(expression, compute(expression));
    return known.get(expression) as number;
  }
  return evaluate;
}

const whereIs = ({ data }: NewData, row: number) => (isTableData(data) ? placeOf(data.table, row) : `row ${row + 1}`);

/** Gives each row's cells by the model's names for their columns. */
function cellsIn(model: Model, { columns }: Plan, { X, data }: NewData): (row: number) => Map<string, string> {
  const { encoding } = model;
  if (!encoding || !isTableData(data))
    return (row) => {
      const values = new Map([...columns.keys()].map((name) => [name, 0]));
      const put = (name: string, value: number) => values.set(name, (values.get(name) ?? 0) + value);
      if (columns.size > 0) forEachInRow(X, row, (j, value) => put(featureName(model, j), value));
      return new Map([...values].map(([name, value]) => [name, String(value)]));
    };
  const { places } = matchColumns(encoding, termsIn(encoding), data.table, () => true);
  const coded = encoding.columns.flatMap(({ name }, k) =>
    columns.has(name) && places[k] >= 0 ? { name, ...finish(codedOf(plain(data.table.columns[places[k]]))) } : [],
  );
  return (row) =>
    new Map(coded.map(({ name, codes, levels }) => [name, levels[codes[row]] ?? MISSING[-1 - codes[row]]]));
}

/** Throws if a row's stratum, as it is written, would not be found. */
function checkStrata({ survival: fitted }: Model, { survival }: Plan, rows: NewData): void {
  if (!fitted?.strata || !survival) return;
  const cellAt = strataIn(rows, fitted.strata);
  for (let row = 0; row < rows.X.rows; row++) {
    const cell = String(cellAt(row) ?? '');
    if (Number.isNaN(evaluator(() => cell)(survival.stratum)))
      throw invalid(
        `the export would give no chance of survival in ${whereIs(rows, row)} of \`check\`, since it knows no stratum ${quote(cell)}`,
      );
  }
}

/** Says that the scores agree, or throws with the first row where they do not. */
export function comparePlan(model: Model, plan: Plan, rows: NewData): string {
  const { X, data, offsets } = rows;
  if (model.encoding && !isTableData(data)) throw invalid('`check` must be a table, as the model was fitted on one');
  const [wanted, point, outputs] = [scoresOf(model, { X }), pointOf(model), model.weights.length];
  checkStrata(model, plan, rows);
  const cellsAt = cellsIn(model, plan, rows);
  let [differing, first] = [0, ''];
  for (let row = 0; row < X.rows; row++) {
    const cells = cellsAt(row);
    const evaluate = evaluator((column) => cells.get(column) ?? '');
    const sums = new Float64Array(outputs);
    let squares = 0;
    for (const summand of plan.summands) {
      const [place, value] = [evaluate(summand.place), evaluate(summand.value)];
      for (let c = 0; c < outputs; c++) sums[c] += summand.weights[c][place] * value;
      squares += summand.counts[place] * value * value;
    }
    for (const { first, width } of plan.blocks)
      forEachInRow(X, row, (j, value) => {
        if (j < first || j >= first + width) return;
        for (let c = 0; c < outputs; c++) sums[c] += point[j * outputs + c] * value;
        squares += value * value;
      });
    const length = (model.options.normalizeRows && Math.sqrt(squares)) || 1;
    const fault = plan.summands.reduce((sum, it) => sum + evaluate(it.fault), 0);
    const found = sums.map((sum, c) => sum / length + model.intercepts[c] + fault);
    const own = wanted.subarray(row * outputs, (row + 1) * outputs);
    const c = own.findIndex((score, at) => !(Math.abs(found[at] - score) <= TOLERANCE * (1 + Math.abs(score))));
    if (c < 0 || differing++ > 0) continue;
    const scored = (score: number) => figure(score + (offsets?.[row] ?? 0), 10);
    const given = Number.isNaN(found[c]) ? 'cannot read a cell and gives no score' : `gives ${scored(found[c])}`;
    first = `in ${whereIs(rows, row)} it ${given}, where predict gives ${scored(own[c])}`;
  }
  if (differing === 0) return `the export's formula gives the scores of predict on ${plural(X.rows, 'row')}`;
  throw invalid(
    `the export would score ${count(differing)} of the ${plural(X.rows, 'row')} in \`check\` differently: ${first}`,
  );
}
