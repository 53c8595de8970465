// How a table becomes a matrix: its columns, the terms that read them, and the encoder of each kind of term.
import { categoryEncoder } from '../encoders/category.js';
import { curveEncoder } from '../encoders/curve.js';
import { dateEncoder } from '../encoders/date.js';
import { areTexts, type Encoder } from '../encoders/encoder.js';
import { lettersEncoder } from '../encoders/letters.js';
import { listEncoder } from '../encoders/list.js';
import { numberEncoder } from '../encoders/number.js';
import { tagsEncoder } from '../encoders/tags.js';
import { textEncoder } from '../encoders/text.js';

export const ENCODERS = {
  number: numberEncoder,
  category: categoryEncoder,
  date: dateEncoder,
  text: textEncoder,
  list: listEncoder,
  tags: tagsEncoder,
  letters: lettersEncoder,
  curve: curveEncoder,
};

export type Term = Parameters<(typeof ENCODERS)[keyof typeof ENCODERS]['width']>[0];

const OTHER_ROLES = ['target', 'weights', 'ignored'] as const;

/** A column's own term, or else why it has none. */
export type EncodedColumn = Term | { name: string; role: (typeof OTHER_ROLES)[number] };

/** It is plain JSON and is kept in the model file. */
export interface Encoding {
  /** Whether the training file named its columns. If either file does not, they are matched by position. */
  header: boolean;
  /** Every column of the training file, in its order. Outputs follow the order of the targets. */
  columns: EncodedColumn[];
  /** The terms that list the `columns` that they read. Their features follow those of the columns' own terms. */
  terms?: Term[];
  /** The cells that the user listed as missing. */
  missing?: string[];
}

export const isFeature = (column: EncodedColumn): column is Term => !OTHER_ROLES.includes(column.role as never);

export const encoderOf = (term: Term): Encoder<Term> => ENCODERS[term.role];

/** A term, the places in `encoding.columns` of those that it reads, and its features `first` ≤ j < `end`. */
export interface PlacedTerm {
  term: Term;
  encoder: Encoder<Term>;
  reads: number[];
  first: number;
  end: number;
}

/** In the order of their features. A matrix has no encoding, and so no terms. */
export function termsIn({ columns = [], terms = [] }: Partial<Encoding> = {}): PlacedTerm[] {
  let end = 0;
  return [...columns, ...terms].flatMap((term, at) => {
    if (!isFeature(term)) return [];
    const [encoder, first] = [encoderOf(term), end];
    const reads = term.columns?.map((name) => columns.findIndex((column) => column.name === name)) ?? [at];
    end += encoder.width(term);
    return { term, encoder, reads, first, end };
  });
}

export function withTerms(encoding: Encoding, given: Term[]): Encoding {
  const own = new Map(given.filter((term) => !term.columns).map((term) => [term.name, term]));
  const terms = given.filter((term) => term.columns);
  const columns = encoding.columns.map((column) => own.get(column.name) ?? column);
  return { ...encoding, columns, ...(terms.length > 0 && { terms }) };
}

/** The name of each column of the matrix. */
export const featureNames = (encoding: Encoding): string[] =>
  termsIn(encoding).flatMap(({ term, encoder }, _, all) => encoder.names(term, all.length === 1));

/** Whether a value from a model file has the shape of an Encoding. */
export function isEncoding(value: unknown): value is Encoding {
  const { header, columns, terms = [], missing = [] } = Object(value);
  if (typeof header !== 'boolean' || !areTexts(missing) || ![columns, terms].every(Array.isArray)) return false;
  const isEntry = (it: EncodedColumn) =>
    typeof it?.name === 'string' && (!isFeature(it) || (Object.hasOwn(ENCODERS, it.role) && encoderOf(it).isValid(it)));
  return (
    columns.every((it: Term) => isEntry(it) && !it.columns) &&
    terms.every((it: Term) => isEntry(it) && areTexts(it.columns)) &&
    termsIn({ columns, terms }).every(({ reads }) => Math.min(...reads) in columns)
  );
}
