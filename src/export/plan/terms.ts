// Each kind of term as expressions. They follow the encoders in tables/encoders/.
import { DAY, HOUR } from '../../tables/cells/dates.js';
import { type Axis, LINE, MISSING, sizeOf } from '../../tables/encoders/basis.js';
import type { CategoryTerm } from '../../tables/encoders/category.js';
import { type CurveTerm, layerWidth } from '../../tables/encoders/curve.js';
import type { DateTerm } from '../../tables/encoders/date.js';
import type { NumberTerm } from '../../tables/encoders/number.js';
import { monthOf } from './calendar.js';
import type { Cells } from './cells.js';
import {
  abs,
  add,
  div,
  type Expression,
  floor,
  isMissing,
  max,
  min,
  modulo,
  mul,
  orElse,
  pick,
  quotient,
  rank,
  sub,
  when,
} from './expression.js';

/** In each row, the features in `features[place]` have the `value`. They count from the term's first. */
export interface Entry {
  place: Expression;
  value: Expression;
  features: number[][];
}

const YEAR = 365.25 * DAY;

const listOf = <Item>(length: number, item: (k: number) => Item) => Array.from({ length }, (_, k) => item(k));
export const single = (value: Expression): Entry => ({ place: 0, value, features: [[0]] });

const numberEntries = ({ name, fill }: NumberTerm, cells: Cells) => [single(orElse(cells.number(name), fill))];

const categoryEntries = (term: CategoryTerm, cells: Cells): Entry[] => [
  { place: cells.place(term), value: 1, features: [...term.categories.map((_, k) => [k]), []] },
];

function dateEntries(term: DateTerm, cells: Cells): Entry[] {
  const time = cells.time(term);
  const entries = term.origin === null ? [] : [single(orElse(div(sub(time, term.origin), YEAR), 0))];
  let first = entries.length;
  for (const [seen, period, part] of [
    [term.weekdays, 7, modulo(add(quotient(time, DAY), 4), 7)],
    [term.months, 12, monthOf(time)],
    [term.hours, 24, modulo(quotient(time, HOUR), 24)],
  ] as const) {
    const features = listOf(period + 1, (k) => (seen.includes(k) ? [first + seen.indexOf(k)] : []));
    entries.push({ place: orElse(part, period), value: 1, features });
    first += seen.length;
  }
  return entries;
}

const DATE_PARTS: Record<NonNullable<Axis['part']>, (time: Expression) => Expression> = {
  hour: (time) => div(time, HOUR),
  weekday: (time) => add(quotient(time, DAY), 4),
  month: (time) => add(1, div(mul(12, time), YEAR)),
};

const gapsOf = (knots: number[]) => knots.slice(1).map((knot, k) => knot - knots[k]);

function positionOf({ knots, ends, fill }: Axis, value: Expression): Expression {
  const last = knots.length - 1;
  if (ends) {
    const turns = div(sub(value, knots[0]), knots[last] - knots[0]);
    return orElse(ends === 'wrap' ? sub(turns, floor(turns)) : turns, fill);
  }
  const held = min(max(orElse(value, knots[0]), knots[0]), knots[last]);
  const k = rank(held, knots.slice(1, last));
  const along = div(sub(held, pick(k, knots.slice(0, last))), pick(k, gapsOf(knots)));
  return when(isMissing(value), fill, div(add(k, along), last));
}

/** Which of some equal stretches a position lies in, and how far along. */
function stretchAt(position: Expression, stretches: number): [Expression, Expression] {
  const scaled = mul(position, stretches);
  const k = stretches === 1 ? 0 : min(floor(scaled), stretches - 1);
  return [k, sub(scaled, k)];
}

function levelEntries(axis: Axis, level: number, cells: Cells): Entry[] {
  const { of, part, knots, basis, centres } = axis;
  if (of.role === 'category') return categoryEntries(of, cells);
  const read = of.role === 'date' ? cells.time(of) : cells.number(of.name);
  if (level === MISSING) return [single(when(isMissing(read), 1, 0))];
  const position = cells.shared(['position', of.name, part, knots, axis.ends, axis.fill], () =>
    positionOf(axis, part ? DATE_PARTS[part](read) : read),
  );
  if (level === LINE) {
    const [k, along] = stretchAt(position, knots.length - 1);
    const shares = knots.map((knot) => (knot - knots[0]) / (knots[knots.length - 1] - knots[0]));
    return [single(add(pick(k, shares.slice(0, -1)), mul(along, pick(k, gapsOf(shares)))))];
  }
  if (!basis && level === 0) return [single(sub(position, centres[0]))];
  const stretches = 2 ** (basis ? level : level - 1);
  const [place, along] = stretchAt(basis === 'falling' ? sub(1, position) : position, stretches);
  const entry = (value: Expression, features = (k: number) => [k]) => ({
    place,
    value,
    features: listOf(stretches, features),
  });
  if (!basis) return [entry(sub(1 - (level === 1 ? centres[1] : 0), abs(sub(mul(2, along), 1))))];
  if (basis === 'nodes') return [entry(sub(1, along)), entry(along, (k) => [k + 1])];
  return [entry(1, (k) => listOf(k, (risen) => risen)), entry(along)];
}

/** `stride` is the count of the right side's features. */
const product = (left: Entry, right: Entry, stride: number): Entry => ({
  place: add(mul(left.place, right.features.length), right.place),
  value: mul(left.value, right.value),
  features: left.features.flatMap((ones) =>
    right.features.map((others) => ones.flatMap((one) => others.map((other) => one * stride + other))),
  ),
});

export const shifted = (entry: Entry, first: number): Entry => ({
  ...entry,
  features: entry.features.map((features) => features.map((j) => first + j)),
});

function curveEntries({ axes, layers }: CurveTerm, cells: Cells): Entry[] {
  let end = 0;
  return layers.flatMap((layer) => {
    const [lefts, rights] = layer.map((level, k) =>
      cells.shared(['level', axes[k], level], () => levelEntries(axes[k], level, cells)),
    );
    const entries = rights
      ? lefts.flatMap((left) => rights.map((right) => product(left, right, sizeOf(axes[1], layer[1]))))
      : lefts;
    const first = end;
    end += layerWidth(axes, layer);
    return entries.map((entry) => shifted(entry, first));
  });
}

export const ENTRIES = { number: numberEntries, category: categoryEntries, date: dateEntries, curve: curveEntries };
