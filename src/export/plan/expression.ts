// Arithmetic on the cells of one row, in the few operations that both SQL and ONNX have.
// NaN is a missing value, as NULL is in SQL. Arithmetic passes it on, and a comparison with it is false.

export type Expression = number | Operation;

/** These two take a cell's text to the value of its key. `loose` is for a text in lower case, with no spaces or final stop. */
type Lookup = { op: 'exact' | 'loose'; args: [Operation]; table: Map<string, number> };

export type Operation =
  /** A cell as trimmed text, which is empty if it has no value. */
  | { op: 'cell'; args: []; column: string }
  /** Of a cell: its `PATTERNS.number`, its `PATTERNS.time` in milliseconds since 1970, and whether it has `PATTERNS.value`. */
  | { op: 'number' | 'time' | 'hasValue'; args: [Operation]; column: string }
  | Lookup
  /** The entry at an index, and the count of ascending entries that are at most a value. Neither takes a missing value. */
  | { op: 'pick' | 'rank'; args: [Expression]; list: number[] }
  | { op: Arithmetic; args: Expression[] };

/** `min` and `max` take no missing value. `orElse` gives the first argument, or the second if that is missing. */
export type Arithmetic =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'min'
  | 'max'
  | 'floor'
  | 'abs'
  | 'less'
  | 'equal'
  | 'and'
  | 'isMissing'
  | 'orElse'
  | 'when';

const CLOCK = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]+)?)?(Z|[-+][0-9][0-9]:[0-9][0-9])?';

/** They mean the same to JavaScript, PostgreSQL and RE2. */
export const PATTERNS = {
  number: '^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-2]?[0-9]?[0-9])?$',
  time: `^([0-9]{4}-(0[1-9]|1[0-2])(-[0-3][0-9]([T ]${CLOCK})?)?|${CLOCK})$`,
  /** What `predict` may read as a number or a date, in any letter case. */
  value: '[0-9]|^(t|f|y|n|yes|no|[-+]?inf|[-+]?infinity)$',
};

export const NONE = Number.NaN;

const operation =
  (op: Arithmetic) =>
  (...args: Expression[]): Expression => ({ op, args });

export const [min, max, floor, abs] = (['min', 'max', 'floor', 'abs'] as const).map(operation);
export const [less, equal, and, isMissing, when] = (['less', 'equal', 'and', 'isMissing', 'when'] as const).map(
  operation,
);

export const add = (a: Expression, b: Expression): Expression =>
  a === 0 ? b : b === 0 ? a : { op: 'add', args: [a, b] };
export const sub = (a: Expression, b: Expression): Expression => (b === 0 ? a : { op: 'sub', args: [a, b] });
export const mul = (a: Expression, b: Expression): Expression =>
  a === 0 || b === 1 ? a : b === 0 || a === 1 ? b : { op: 'mul', args: [a, b] };
export const div = (a: Expression, b: Expression): Expression => (b === 1 ? a : { op: 'div', args: [a, b] });

export const orElse = (a: Expression, b: Expression): Expression =>
  Number.isNaN(a) ? b : Number.isNaN(b) ? a : { op: 'orElse', args: [a, b] };

export const pick = (index: Expression, list: number[]): Expression =>
  list.every((entry) => entry === list[0]) ? list[0] : { op: 'pick', args: [index], list };

export const rank = (value: Expression, list: number[]): Expression =>
  list.length === 0 ? 0 : { op: 'rank', args: [value], list };

export const lookUp = (op: Lookup['op'], cell: Operation, table: Map<string, number>): Expression =>
  table.size === 0 ? NONE : { op, args: [cell], table };

export const quotient = (a: Expression, b: number): Expression => floor(div(a, b));
export const modulo = (a: Expression, b: number): Expression => sub(a, mul(quotient(a, b), b));
export const round = (a: Expression): Expression => floor(add(a, 0.5));
export const between = (a: Expression, low: number, high: number): Expression => and(less(low, a), less(a, high));

/** The value that a table has for a number, if any. */
export function lookUpNumber(value: Expression, table: Map<number, number>): Expression {
  if (table.size === 0) return NONE;
  const keys = [...table.keys()].sort((a, b) => a - b);
  const at = rank(orElse(value, 0), keys.slice(1));
  const found = keys.map((key) => table.get(key) as number);
  return when(equal(value, pick(at, keys)), pick(at, found), NONE);
}
