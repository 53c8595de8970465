// How an export reads cells: as `predict` does where it can, and with no score at all for a cell that it cannot read.
import { listedAs, MISSING, readNumber, truthOf } from '../../tables/cells/numbers.js';
import { type CategoryTerm, categoryMatcher } from '../../tables/encoders/category.js';
import type { DateTerm } from '../../tables/encoders/date.js';
import { foldLabel } from '../../tables/names.js';
import { timeOfNumber } from './calendar.js';
import {
  add,
  and,
  between,
  type Expression,
  isMissing,
  lookUp,
  lookUpNumber,
  NONE,
  type Operation,
  orElse,
  PATTERNS,
  when,
} from './expression.js';

const TRUTHS = ['true', 'false', 't', 'f', 'yes', 'no', 'y', 'n', '1', '0'];
const YEARS_READ = [Date.UTC(1000, 0) - 1, Date.UTC(2300, 0)] as const;
const NUMBER = new RegExp(PATTERNS.number);

const capitalized = (text: string) => text.toLowerCase().replace(/^./u, (first) => first.toUpperCase());
const spellings = (text: string) => [text.toLowerCase(), text.toUpperCase(), capitalized(text), text.normalize('NFD')];
const isSafe = (value: number) => Math.abs(value) <= Number.MAX_SAFE_INTEGER;

export class Cells {
  readonly #faults: Expression[] = [];
  readonly #made = new Map<string, unknown>();

  /** `canFold` says whether the format has `loose`, and `isText` whether a column may hold anything but numbers. */
  constructor(
    private readonly missing: string[],
    private readonly canFold: boolean,
    private readonly isText: (column: string) => boolean,
  ) {}

  /** Terms share what they both need, so that it is computed once. */
  shared<Made>(key: unknown[], make: () => Made): Made {
    const text = JSON.stringify(key);
    if (!this.#made.has(text)) this.#made.set(text, make());
    return this.#made.get(text) as Made;
  }

  #cell(column: string): Operation {
    return this.shared(['cell', column], () => ({ op: 'cell', args: [], column }));
  }

  read(op: 'number' | 'time' | 'hasValue', column: string): Expression {
    return this.shared([op, column], () => ({ op, args: [this.#cell(column)], column }));
  }

  /** The value that a table has for the cell just as it is written. */
  exactly(column: string, table: Map<string, number>): Expression {
    return lookUp('exact', this.#cell(column), table);
  }

  /** 1 if the user listed the cell as missing, and otherwise missing itself. */
  #listed(column: string): Expression {
    const numbers = this.missing.flatMap((token) => readNumber(token)?.value ?? []).filter(Number.isFinite);
    const texts = this.isText(column) ? this.missing : [];
    return orElse(
      lookUpNumber(this.read('number', column), new Map(numbers.map((value) => [value, 1]))),
      lookUp('exact', this.#cell(column), new Map(texts.map((text) => [text, 1]))),
    );
  }

  /** A cell that seems to hold a value, yet gave none, must not pass for a missing one. */
  #insistOn(value: Expression, column: string): void {
    this.#faults.push(when(and(isMissing(value), this.read('hasValue', column)), NONE, 0));
  }

  /** 0, or missing where one of the columns that were read since the last call has such a cell. */
  takeFault(): Expression {
    return this.#faults.splice(0).reduce(add, 0);
  }

  number(column: string): Expression {
    return this.shared(['value', column], () => {
      const words = this.isText(column) ? ['true', 'false'].flatMap(spellings) : [];
      const truth = lookUp('exact', this.#cell(column), new Map(words.map((word) => [word, truthOf(word)])));
      const [value, listed] = [orElse(this.read('number', column), truth), this.#listed(column)];
      if (this.isText(column)) this.#insistOn(orElse(value, listed), column);
      return Number.isNaN(listed) ? value : when(isMissing(listed), value, NONE);
    });
  }

  time({ name, numbers }: DateTerm): Expression {
    return this.shared(['date', name, numbers], () => {
      const written = this.isText(name) ? this.read('time', name) : NONE;
      const [time, listed] = [orElse(written, timeOfNumber(this.read('number', name), numbers)), this.#listed(name)];
      this.#insistOn(orElse(time, listed), name);
      const isKept = between(time, ...YEARS_READ);
      return when(numbers && !Number.isNaN(listed) ? and(isKept, isMissing(listed)) : isKept, time, NONE);
    });
  }

  /** A category's place, or the count of categories for an unseen one. Each key's place is what `predict` gives it. */
  place(term: CategoryTerm): Expression {
    return this.shared(['place', term], () => {
      const { name, categories } = term;
      const [match, isListed, unseen] = [categoryMatcher(term), listedAs(this.missing), categories.length];
      const placeOf = (cell: string) => {
        const place = match(isListed(cell) ? '' : cell.normalize());
        return place < 0 ? unseen : place;
      };
      // Version 1 models hold a cell with escaped quotes just as the file had it.
      const unescaped = categories.map((it) => it.replace(/^"(.*)"$/s, '$1').replaceAll('\\"', '"'));
      const known = [...new Set([...categories, ...unescaped, ...TRUTHS, ...this.missing])];
      const [exact, loose, numbers] = [new Map<string, number>(), new Map<string, number>(), new Map<number, number>()];
      for (const text of known) {
        const [isNumber, key] = [NUMBER.test(text) && isSafe(Number(text)), foldLabel(text)];
        // These spellings are no category's own, so they match loosely or not at all.
        const place = placeOf(isNumber ? Number(text).toExponential() : ` ${key}.`);
        const truth = place === unseen && TRUTHS.includes(text) ? placeOf(text) : place;
        if (truth < unseen && isNumber) numbers.set(Number(text) + 0, truth);
        else if (truth < unseen && this.canFold) loose.set(key, truth);
      }
      const respelt = known.filter((it) => !this.canFold || /[^ -~]/.test(it)).flatMap(spellings);
      for (const text of new Set([...known, ...MISSING, ...respelt])) {
        const byNumber = NUMBER.test(text) ? numbers.get(Number(text) + 0) : undefined;
        const otherwise = byNumber ?? loose.get(foldCell(text)) ?? unseen;
        if (placeOf(text) !== otherwise || /[^ -~]/.test(text)) exact.set(text, placeOf(text));
      }
      const cell = this.#cell(name);
      const found = orElse(lookUp('exact', cell, exact), lookUpNumber(this.read('number', name), numbers));
      return orElse(orElse(found, lookUp('loose', cell, loose)), unseen);
    });
  }
}

/** What `loose` looks up. */
export const foldCell = (text: string): string =>
  text
    .replace(/[A-Z]/g, (letter) => letter.toLowerCase())
    .replaceAll(' ', '')
    .replace(/\.$/, '');
