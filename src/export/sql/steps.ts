// Expressions as a chain of SELECTs. SQL has no variables, so a value that is used twice becomes a column of an earlier step.
import type { Expression, Operation } from '../plan/expression.js';
import { type Dialect, literal } from './dialects.js';

/** Anything nested deeper gets a column too, to stay within SQLite's parser. */
const DEEPEST = 6;
/** SQLite refuses an expression that is 1,000 deep, as a long sum is, and a function of over 127 arguments. */
const LONGEST_RUN = 50;

const SIGNS = { add: '+', sub: '-', mul: '*', div: '/', less: '<', equal: '=', and: 'AND' };

/** Joins any number of parts, a few at a time. */
export function joined(parts: string[], join: (few: string[]) => string): string {
  if (parts.length <= LONGEST_RUN) return parts.length > 1 ? join(parts) : parts[0];
  const runs = Array.from({ length: Math.ceil(parts.length / LONGEST_RUN) }, (_, k) =>
    joined(parts.slice(k * LONGEST_RUN, (k + 1) * LONGEST_RUN), join),
  );
  return joined(runs, join);
}

export const sumOf = (parts: string[]): string => joined(parts, (few) => `(${few.join('\n    + ')})`);

/** `sqlOf` is called each time that an argument appears in the text. */
function spell(
  node: Operation,
  sqlOf: (argument: Expression) => string,
  dialect: Dialect,
  columnOf: (name: string) => string,
): string {
  const [a, b, c] = [0, 1, 2].map((k) => () => sqlOf(node.args[k]));
  switch (node.op) {
    case 'cell':
      return dialect.cell(columnOf(node.column));
    case 'number':
    case 'time':
    case 'hasValue':
      return dialect[node.op](a, columnOf(node.column));
    case 'exact':
      return dialect.lookUp(a, [...node.table]);
    case 'loose':
      return dialect.lookUp(() => dialect.withoutStop(() => `lower(replace(${a()}, ' ', ''))`), [...node.table]);
    case 'pick':
    case 'rank':
      return dialect[node.op](a, node.list);
    case 'min':
    case 'max':
      return `${node.op === 'min' ? dialect.least : dialect.greatest}(${a()}, ${b()})`;
    case 'floor':
    case 'abs':
      return `${node.op}(${a()})`;
    case 'isMissing':
      return `(${a()} IS NULL)`;
    case 'orElse':
      return `coalesce(${a()}, ${b()})`;
    case 'when':
      return dialect.real(`CASE WHEN ${a()} THEN ${b()} ELSE ${c()} END`);
    default:
      return `(${a()} ${SIGNS[node.op]} ${b()})`;
  }
}

export interface Steps {
  /** For each step, the columns that it adds to those before. */
  steps: string[][];
  /** The SQL of each of the given expressions, for a step after those. */
  results: string[][];
}

export function stepsFor(groups: Expression[][], dialect: Dialect, columnOf: (name: string) => string): Steps {
  const uses = new Map<Operation, number>();
  function countUse(node: Expression): string {
    if (typeof node === 'number') return '';
    uses.set(node, (uses.get(node) ?? 0) + 1);
    if (uses.get(node) === 1) spell(node, countUse, dialect, columnOf);
    return '';
  }
  for (const group of groups) for (const root of group) countUse(root);

  const steps: string[][] = [];
  /** With the count of steps that must come before it, and how deep it is nested. */
  type Written = { sql: string; after: number; depth: number };
  const named = new Map<Operation, Written>();
  function write(node: Expression): Written {
    if (typeof node === 'number') return { sql: literal(node), after: 0, depth: 0 };
    const known = named.get(node);
    if (known) return known;
    let [after, depth] = [0, 1];
    const sqlOf = (argument: Expression) => {
      const written = write(argument);
      [after, depth] = [Math.max(after, written.after), Math.max(depth, written.depth + 1)];
      return written.sql;
    };
    const sql = spell(node, sqlOf, dialect, columnOf);
    if (uses.get(node) === 1 && depth < DEEPEST) return { sql, after, depth };
    const column = { sql: `v${named.size}`, after: after + 1, depth: 0 };
    steps[after] ??= [];
    steps[after].push(`${sql} AS ${column.sql}`);
    named.set(node, column);
    return column;
  }
  return { results: groups.map((group) => group.map((root) => write(root).sql)), steps };
}
