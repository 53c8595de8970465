// Options that give values by the names of columns or features, such as `lower: { age: 0 }`.
import { invalid, isRecord } from '../../data/input.js';
import { range } from '../../linalg/vector.js';
import { suggest } from '../../messages/suggest.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { featureNames, termsIn } from '../../tables/encoding/encoding.js';
import { nameFinder } from '../../tables/names.js';
import type { Training } from '../training/training.js';
import type { ByName } from './options.js';

/** The name that stands for every feature that no other name does. */
export const OTHERS = '*';

const WHY_UNUSED: Record<string, string> = { target: 'is the target', weights: 'holds the row weights' };

export const isByName = (value: unknown): value is ByName<unknown> =>
  isRecord(value) && !(Symbol.iterator in value) && typeof value.then !== 'function';

/** A matrix's features without names go by their numbers, as its file counts them. */
export function namesOfFeatures({ X, origin }: Training): string[] {
  if (origin.encoding) return featureNames(origin.encoding);
  return origin.featureNames ?? Array.from(range(X.cols), (j) => String(j + (origin.indexBase ?? 0)));
}

/** A search that gives the features of a name, and its rank: a feature's own name outranks its column's. */
function featureFinder(option: string, training: Training): (name: string) => { features: number[]; rank: number } {
  const { encoding, featureNames: given, indexBase = 0 } = training.origin;
  const columns = encoding?.columns.map(({ name }) => name) ?? [];
  const names = [...namesOfFeatures(training), ...columns];
  const first = names.length - columns.length;
  const placesOf = nameFinder(names);
  return (name) => {
    const places = placesOf(name);
    const spellings = [...new Set(places.map((at) => names[at]))];
    if (name === OTHERS && places.length === 0) return { features: [...range(first)], rank: 0 };
    if (spellings.length > 1)
      throw invalid(`\`${option}\` could mean any of ${quoteAll(spellings)}; spell the name exactly`);
    const place = places.at(-1);
    if (place === undefined) {
      const near = suggest(name, names);
      const known = encoding
        ? `the columns are ${quoteAll(columns)}`
        : given
          ? `the features are ${quoteAll(given)}`
          : `the features have no names, and go by the numbers ${indexBase} to ${first - 1 + indexBase}`;
      throw invalid(
        `\`${option}\` names ${quote(name)}, but ${near && (encoding || given) ? `there is no such column or feature; did you mean ${quote(near)}?` : known}`,
      );
    }
    if (place < first) return { features: [place], rank: 2 };
    const terms = termsIn(encoding).filter(({ reads }) => reads.includes(place - first));
    const why = WHY_UNUSED[encoding?.columns[place - first].role ?? ''] ?? 'is left out of the model';
    if (terms.length === 0) throw invalid(`\`${option}\` names ${quote(name)}, but that column ${why}`);
    return { features: terms.flatMap((term) => [...range(term.end).subarray(term.first)]), rank: 1 };
  };
}

/** Each feature's value. `none` gives that of a feature that is not named. */
export function valuesByName<Value>(
  given: ByName<Value>,
  option: string,
  training: Training,
  none: (feature: number) => Value,
): Value[] {
  const find = featureFinder(option, training);
  const values = Array.from(range(training.X.cols), none);
  const entries = Object.entries(given).flatMap(([name, value]) =>
    value === undefined ? [] : { ...find(name), value },
  );
  for (const { features, value } of entries.sort((a, b) => a.rank - b.rank))
    for (const j of features) values[j] = value;
  return values;
}
