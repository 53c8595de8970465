// A term makes features from one or more columns. It is plain JSON, kept in the model, and its kind's encoder gives it meaning.
import type { Work } from '../../data/work.js';
import type { Block } from '../encoding/blocks.js';
import type { Context } from '../encoding/findings.js';
import type { Column } from '../table.js';

export interface Named<Role> {
  name: string;
  role: Role;
  /** The columns that it reads. Absent for a column's own term, which has that column's name. */
  columns?: string[];
}

/** All that prediction needs. Learning is a function beside it, so that a bundler can leave that out. */
export interface Encoder<Term, Cells = unknown> {
  /** Whether an entry of a model file has the fields of this kind. */
  isValid(term: Term): boolean;
  /** The oldest version of the model file that can hold the term. */
  version(term: Term): number;
  width(term: Term): number;
  /** `isAlone` says that the table has no other term. */
  names(term: Term, isAlone: boolean): string[];
  read(term: Term, columns: Column[], context: Context): Work<Cells>;
  blocks(term: Term, cells: Cells, context: Context): Work<Block[]>;
  /** How many of its first features `standardize` scales; all by default. Scaling a rare one would all but free it from the penalty. */
  scaled?(term: Term): number;
  /** Present if each row sets exactly one feature: what they stand for. */
  categories?(term: Term): string[];
  /** Set if it has very many features that each say little, which suits `l2`. */
  isText?: boolean;
}

/** Learns a term from cells that may come in parts. */
export interface Counter<Term, Cells = unknown> {
  add(cells: Cells, weights?: Float64Array): Work<unknown>;
  term(): Work<Term>;
  /** The column's distinct texts, if it keeps them. */
  levels?(): string[];
}

export interface Learnt<Term, Cells = unknown> {
  term: Term;
  cells: Cells;
  /** Present if a term that was learnt from a sample can be learnt anew from all rows. */
  counter?(): Counter<Term, Cells>;
  /** Present if a fold must not see what other rows taught: the same features, as learnt from some rows. */
  relearn?(rows: Int32Array): Work<Term>;
}

export function* learnByCounting<Term, Cells>(
  cells: Cells,
  counter: () => Counter<Term, Cells>,
  weights?: Float64Array,
): Work<Learnt<Term, Cells>> {
  const counted = counter();
  yield* counted.add(cells, weights);
  return { term: yield* counted.term(), cells, counter };
}

export const areTexts = (list: unknown) => Array.isArray(list) && list.every((entry) => typeof entry === 'string');
export const areNumbers = (list: unknown) => Array.isArray(list) && list.every(Number.isFinite);

/** What takes long to make from a model's list, and so is kept for as long as that list lives. */
const prepared = new WeakMap<object, unknown>();

export function once<Value>(list: object, make: () => Value): Value {
  if (!prepared.has(list)) prepared.set(list, make());
  return prepared.get(list) as Value;
}

/** Work that is already done. */
export function* ready<Result>(result: Result): Work<Result> {
  yield;
  return result;
}
