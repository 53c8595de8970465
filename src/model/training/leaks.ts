// Finds the columns of a table that determine its target: a copy, a recoding, or something known only afterwards.
// If the target is a function of a column, it barely changes between rows that are neighbours in that column's order.
// That is the idea of Chatterjee's rank correlation ("A new coefficient of correlation", 2021).
import { isList } from '../../data/input.js';
import { Random } from '../../data/random.js';
import type { Work } from '../../data/work.js';
import { range } from '../../linalg/vector.js';
import { quoteAll } from '../../messages/wording.js';
import type { Learnt } from '../../tables/encoders/encoder.js';
import type { Term } from '../../tables/encoding/encoding.js';
import type { Table } from '../../tables/table.js';

/** Rows are drawn, and then thinned so that a rare class has its share. A few of them clear most columns. */
const ROWS = { drawn: 20_000, ofClass: 500, kept: 2000, first: 100 };
const MOST_CLASSES = 20;
/** The share of the target's change between random rows that may be left between neighbours. */
const LEFT = 0.02;
/** With less change than this between random rows, a column could get there by luck. */
const LEAST_CHANGE = 15;

/** Rows in random order, with each one's class, or else its rank among them from 0 to 1. */
interface Sample {
  rows: number[];
  ys: number[];
  areClasses: boolean;
}

function sampleOf(size: number, targetAt: (row: number) => unknown, weights?: Float64Array): Sample {
  const random = new Random(1);
  const stride = Math.max(size / ROWS.drawn, 1);
  const drawn = random.shuffle(range(Math.min(size, ROWS.drawn)).map((k) => (k + random.uniform()) * stride));
  const [rows, counts] = [[] as number[], new Map<unknown, number>()];
  for (let k = 0; k < drawn.length && rows.length < ROWS.kept; k++) {
    const count = counts.get(targetAt(drawn[k])) ?? 0;
    if (count === ROWS.ofClass || weights?.[drawn[k]] === 0) continue;
    counts.set(targetAt(drawn[k]), count + 1);
    rows.push(drawn[k]);
  }
  random.shuffle(rows);
  const targets = rows.map(targetAt) as number[];
  const areClasses = counts.size <= MOST_CLASSES || typeof targets[0] !== 'number';
  const order = areClasses ? targets : targets.toSorted((a, b) => a - b);
  const ranks = new Map(order.map((target, rank) => [target, rank / rows.length]));
  return { rows, ys: targets.map((target) => ranks.get(target) ?? 0), areClasses };
}

/**
 * How much the target changes between neighbours in a column's order, beyond what it must, as a share of its change
 * between random rows. Cells that have no order have only their equals as neighbours. Undefined if too few rows tell.
 */
function changeLeft(
  { rows, ys, areClasses }: Sample,
  cells: ArrayLike<number>,
  isOrdered: boolean,
): number | undefined {
  const change = (a: number, b: number) => (areClasses ? Number(a !== b) : Math.abs(a - b));
  const along = (values: number[]) => values.reduce((sum, y, k) => sum + change(y, values[k - 1] ?? y), 0);
  const keys = rows.map((row) => (Number.isNaN(cells[row]) ? Number.MAX_VALUE : cells[row]));
  const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  let [ties, amongTies] = [0, 0];
  for (let k = 1; k < order.length; k++) {
    if (keys[order[k]] !== keys[order[k - 1]]) continue;
    ties++;
    amongTies += change(ys[order[k]], ys[order[k - 1]]);
  }
  const chance = along(ys);
  if (chance < LEAST_CHANGE) return undefined;
  // Rows that are merely repeated have equal targets too, so a cell must be shared by several.
  if (ties >= 0.75 * rows.length) return amongTies / ((chance * ties) / rows.length);
  const least = areClasses ? new Set(ys).size - 1 : 1;
  return isOrdered && chance - least >= LEAST_CHANGE
    ? (along(order.map((k) => ys[k])) - least) / (chance - least)
    : undefined;
}

/** `terms` were learnt from `table`. If that is a sample, `places` says where its rows are in `y`. */
export function* leakWarnings(
  terms: Learnt<Term>[],
  table: Table,
  y: unknown,
  weights?: Float64Array,
  places?: Int32Array,
): Work<string[]> {
  // It is no surprise if the only column explains the target.
  if (terms.length < 2 || !isList(y) || isList(y[0])) return [];
  const sample = sampleOf(table.rows, (row) => y[places?.[row] ?? row], weights);
  const first = { ...sample, rows: sample.rows.slice(0, ROWS.first), ys: sample.ys.slice(0, ROWS.first) };
  const names: string[] = [];
  for (const { term, cells } of terms) {
    const { values, codes }: { values?: Float64Array; codes?: Int32Array } = Object(cells);
    const column = values ?? codes;
    if (column?.length !== table.rows) continue;
    const isWithin = (some: Sample, most: number, unknown: number) =>
      (changeLeft(some, column, !codes) ?? unknown) <= most;
    if (isWithin(first, 0.5, 0) && isWithin(sample, LEFT, 1)) names.push(term.name);
    yield;
  }
  if (names.length === 0) return [];
  const subject = names.length === 1 ? `column ${quoteAll(names)}` : `each of the columns ${quoteAll(names, 5)}`;
  return [
    `${subject} alone determines the target; if it is a copy of it, or is known only afterwards, the model will fail on new rows, so list it in \`ignore\``,
  ];
}
