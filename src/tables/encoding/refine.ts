// An encoding that was learnt from a sample is counted again on all rows: its means, its categories and its dates.
import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { count, quote } from '../../messages/wording.js';
import { codedOf, countLevels, Levels } from '../levels.js';
import { type Column, plain, type Table } from '../table.js';
import {
  type Context,
  countCells,
  countMissing,
  type Findings,
  listsFor,
  noFindings,
  numbersFor,
  timesFor,
} from './apply.js';
import { type CategoryFeature, type Encoding, type FeatureColumn, isFeature } from './encoding.js';
import { blanksIn, Calendar, categoryFeature, Means } from './statistics.js';

/** A Map holds 2²⁴ at most. */
const MOST_CATEGORIES = 2 ** 23;

interface Counter {
  /** Gives the number of cells that will be imputed. */
  add(column: Column, context: Context): Work<number>;
  feature(): FeatureColumn | Work<FeatureColumn>;
  /** A column's distinct texts. */
  levels?: string[];
}

function categoryCounter({ name, fill }: CategoryFeature, missing?: string[]): Counter {
  const levels = new Levels();
  const found = { levels: levels.texts, counts: [] as number[], blanks: new Set<string>() };
  return {
    levels: levels.texts,
    *add(column) {
      const coded = yield* codedOf(plain(column));
      let blank = coded.codes.length;
      for (const [k, rows] of countLevels(coded).entries()) {
        const code = levels.codeOf(coded.levels[k]);
        found.counts[code] = (found.counts[code] ?? 0) + rows;
        blank -= rows;
      }
      if (levels.texts.length > MOST_CATEGORIES) {
        const fault = `column ${quote(name)} has over ${count(MOST_CATEGORIES)} categories; list it in \`ignore\``;
        throw new SvrgError('input', fault);
      }
      blanksIn(coded, found.blanks);
      return fill === null ? 0 : blank;
    },
    feature: () => categoryFeature(name, found, missing, fill !== null),
  };
}

function counterOf(feature: FeatureColumn, missing?: string[]): Counter | undefined {
  const { name } = feature;
  if (feature.role === 'text') return undefined;
  if (feature.role === 'category') return categoryCounter(feature, missing);
  if (feature.role === 'date') {
    const calendar = new Calendar();
    return {
      *add(column, context) {
        const times = yield* timesFor(feature, plain(column), context);
        yield* calendar.add(times);
        return countMissing(times, name, context.table);
      },
      feature: () => calendar.feature(name, feature.dayFirst),
    };
  }
  const means = new Means(feature.role === 'list' ? feature.fill.length : 1);
  return {
    *add(column, context) {
      const values =
        feature.role === 'list'
          ? listsFor(feature, column, context)
          : yield* numbersFor(feature, plain(column), context);
      yield* means.add(values);
      return countMissing(values, name, context.table);
    },
    feature: () =>
      feature.role === 'list' ? { ...feature, fill: means.values() } : { ...feature, fill: means.values()[0] },
  };
}

/** The findings of a table's own training rows, which are held against the sample. */
export function sampleFindings({ columns }: Encoding): Findings {
  const orders = columns.flatMap((it) => (it.role === 'date' ? [[it.name, it.dayFirst] as const] : []));
  return { ...noFindings(), basis: 'the sample', dayFirst: new Map(orders) };
}

export class Refinement {
  readonly findings: Findings;
  /** Whether float32 holds every feature. */
  isNarrow: boolean;
  readonly #counters: (Counter | undefined)[];

  constructor(private readonly draft: Encoding) {
    this.findings = sampleFindings(draft);
    this.isNarrow = draft.columns.every(({ role }) => role !== 'number' && role !== 'date');
    this.#counters = draft.columns.map((column) => (isFeature(column) ? counterOf(column, draft.missing) : undefined));
  }

  counts(at: number): boolean {
    return this.#counters[at] !== undefined;
  }

  levelsOf(at: number): string[] | undefined {
    return this.#counters[at]?.levels;
  }

  /** The part has the columns of the encoding, in their order. */
  *add(table: Table): Work<void> {
    const context = { ...this.findings, table, missing: this.draft.missing };
    for (const [at, counter] of this.#counters.entries()) {
      const column = table.columns[at];
      if (!counter) continue;
      this.isNarrow &&= column.kind !== 'list' || column.values.BYTES_PER_ELEMENT === 4;
      countCells(context.imputed, column.name, yield* counter.add(column, context));
      yield;
    }
  }

  *encoding(): Work<Encoding> {
    const columns = [...this.draft.columns];
    for (const [at, counter] of this.#counters.entries()) {
      const found = counter?.feature();
      if (found) columns[at] = 'role' in found ? found : yield* found;
    }
    return { ...this.draft, columns };
  }
}
