// Numbers as people write them: $1,200, 12 kg, 7% and 3.4M.
import { inStretches, type Work } from '../../data/work.js';
import { sampleOf } from '../levels.js';
import { type Mark, type Reading, readNumber } from './numbers.js';

export interface Notation {
  /** In lower case and the singular. Empty for a bare number, with or without K or M. */
  unit: string;
  decimal: Mark;
}

const CURRENCY = /(?:[A-Z]{1,2}\$|\p{Sc}|USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|INR|BRL|SEK|NOK|DKK|PLN|MXN|Rs\.?|Rp|kr\.?)/u
  .source;
const QUANTITY = new RegExp(
  `^([-+(]?) ?(${CURRENCY})? ?([-+(]?[.,]?\\d(?:[\\d.,'’ ]*\\d)?)(?:[.,]-)? ?([\\p{L}\\p{Sc}%‰°+"/][^\\d)]{0,14}[23]?)?\\)?$`,
  'u',
);
const POWERS = [/^(k|thousand)\b/i, /^(mm|m|mn|mio|million)\b/i, /^(b|bn|billion)\b/i, /^(t|trillion)\b/i];

/** The number in a cell, and its unit. `expected` settles whether m is metres, and B bytes. */
function split(cell: string, expected: string): { reading: Reading; scale: number; unit: string } | undefined {
  const bare = readNumber(cell);
  if (bare) return { reading: bare, scale: 1, unit: '' };
  const [, before, currency = '', digits, after = ''] = QUANTITY.exec(cell.normalize('NFKC').replace('−', '-')) ?? [];
  const reading = digits ? readNumber(digits.replace('(', '-')) : undefined;
  if (!reading) return undefined;
  let [scale, unit] = [before === '-' || before === '(' ? -1 : 1, after];
  const power = POWERS.findIndex((pattern) => pattern.test(after));
  const rest = power < 0 ? after : after.replace(POWERS[power], '').trim();
  const isMoney = currency !== '' || /^\p{Sc}$/u.test(rest);
  if (/^[kmgt]i?b$/i.test(after)) {
    scale *= (after.length > 2 ? 1024 : 1000) ** ('kmgt'.indexOf(after[0].toLowerCase()) + 1);
    unit = 'b';
  } else if (power >= 0 && after.toLowerCase() !== expected && (isMoney || /^\+?$/.test(rest))) {
    // Without money, these are millimetres and tonnes.
    if (isMoney || !/^(mm|t)$/.test(after)) [scale, unit] = [scale * 1000 ** (power + 1), rest];
  }
  return { reading, scale, unit: (currency + unit).toLowerCase().replace(/(?<=\p{L}\p{L})s?\.?$|\+$/u, '') };
}

/** The commonest unit among some cells, and their decimal mark. `known` is what is to be expected. */
export function notationOf(cells: string[], known: Partial<Notation>): Notation {
  const sample = sampleOf(cells, 1000);
  const has = (pattern: RegExp) => sample.some((cell) => pattern.test(cell));
  const expected = known.unit ?? (has(/\d ?[kmgt]i?b$/i) ? 'b' : has(/\d ?k$|\p{Sc}|\dM$/u) || has(/\dK$/) ? '' : 'm');
  const counts = new Map<string, number>();
  let proved: Mark | undefined;
  for (const { reading, unit } of sample.flatMap((cell) => split(cell, expected) ?? [])) {
    if (unit) counts.set(unit, (counts.get(unit) ?? 0) + 1);
    if (!reading.ambiguous) proved ??= reading.mark;
  }
  const unit = known.unit || ([...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '');
  // Sums of euros seldom have three decimals, so 1.234 € is over a thousand.
  return { unit, decimal: proved ?? known.decimal ?? (/€|eur|kr|r\$/.test(unit) && has(/\d\.\d{3}/) ? ',' : '.') };
}

export interface Quantities {
  /** NaN for a word, and for a number in another unit. */
  values: Float64Array;
  /** For each cell: 0 if it is a bare number or a word, 1 if it has the unit or a suffix such as K, 2 if it has another unit. */
  marked: Uint8Array;
}

export function* readQuantities(cells: string[], { unit, decimal }: Notation): Work<Quantities> {
  const [values, marked] = [new Float64Array(cells.length).fill(Number.NaN), new Uint8Array(cells.length)];
  yield* inStretches(cells.length, 100, (from, to) => {
    for (let k = from; k < to; k++) {
      const found = split(cells[k], unit);
      if (!found) continue;
      const { value, ambiguous, mark } = found.reading;
      marked[k] = found.unit && found.unit !== unit ? 2 : Number(found.unit !== '' || found.scale !== 1);
      const whole = ambiguous && mark !== decimal ? Math.round(1000 * value) : value;
      if (marked[k] < 2) values[k] = (whole * found.scale) / (found.unit === '%' ? 100 : 1);
    }
  });
  return { values, marked };
}
