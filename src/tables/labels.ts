// Finds a cell among known labels or categories, however it is spelt.
import { isMissing, MISSING, truthOf } from './cells/numbers.js';
import { foldLabel, nameFinder } from './names.js';

const numberIn = (text: string) => (/^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(text) ? Number(text) : Number.NaN);

/** Letter case, spaces, a final full stop and the spelling of a number (`007`, `7.0`) make no difference to this. */
function looseLabel(text: string): string {
  const value = numberIn(text);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : foldLabel(text);
}

/** Gives the place among `known` of a label or category: the exact one, else the only loose match, else -1. */
export function labelMatcher(known: readonly string[]): (text: string) => number {
  const find = nameFinder(known, looseLabel);
  return (text) => {
    const found = find(text);
    return found.length === 1 ? found[0] : -1;
  };
}

/** The same, but if the labels are true and false in some spelling, any other spelling matches too. */
export function truthMatcher(known: readonly string[]): (text: string) => number {
  const match = labelMatcher(known);
  const truths = known.length <= 2 + MISSING.length ? known.map(truthOf) : [];
  const isBoolean = truths.every((truth, k) =>
    Number.isNaN(truth) ? isMissing(known[k]) : truths.indexOf(truth) === k,
  );
  return (text) => {
    const place = match(text);
    return place < 0 && isBoolean ? truths.indexOf(truthOf(text)) : place;
  };
}
