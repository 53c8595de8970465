// The categories and the class with which the others are compared.
import { invalid } from '../../data/input.js';
import { range } from '../../linalg/vector.js';
import { suggest } from '../../messages/suggest.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import { labelMatcher } from '../../tables/labels.js';
import { nameFinder } from '../../tables/names.js';
import type { FitOptions } from '../options/options.js';
import type { Training } from '../training/training.js';

export interface Baselines {
  /** The features, with each column's baseline after its other categories, so that it is the one held at zero. */
  order: Int32Array;
  /** The features that `reference` names. */
  named: number[];
  /** Of softmax: the class's place. */
  class: number;
}

function placeAmong(labels: string[], column: string, label: unknown): number {
  const place = labelMatcher(labels)(String(label));
  if (place >= 0) return place;
  throw invalid(`\`reference\` names ${quote(String(label))}, but ${quote(column)} has only ${quoteAll(labels)}`);
}

/** By default each is the first. A target that has no name goes by y. */
export function baselinesOf({ X, loss, targets, origin }: Training, { reference = {} }: FitOptions): Baselines {
  const columns = origin.encoding?.columns.map(({ name }) => name) ?? [];
  const target = origin.targetNames?.[0] ?? 'y';
  const names = [...new Set([...columns, target])];
  const terms = termsIn(origin.encoding).filter(({ encoder }) => encoder.categories);
  const places = new Map<string, number>();
  const found: Baselines = { order: range(X.cols), named: [], class: 0 };
  for (const [given, label] of Object.entries(reference)) {
    if (label === undefined) continue;
    const matches = nameFinder(names)(given).map((at) => names[at]);
    const [name] = matches;
    const own = terms.find(({ term }) => term.name === name);
    const refuse = (reason: string) => invalid(`\`reference\` names ${quote(given)}, but ${reason}`);
    if (matches.length > 1) throw refuse(`that could be any of ${quoteAll(matches)}; spell the name exactly`);
    if (own) {
      places.set(name, placeAmong(own.encoder.categories?.(own.term) ?? [], name, label));
      found.named.push(own.first + (places.get(name) ?? 0));
    } else if (name === target) {
      if (loss !== 'softmax')
        throw refuse(`only softmax has a baseline class${loss === 'logistic' ? '; see `positive`' : ''}`);
      found.class = placeAmong(targets.classes?.map(String) ?? [], name, label);
    } else if (name !== undefined) {
      const isFeature = termsIn(origin.encoding).some(({ term }) => term.name === name);
      throw refuse(
        isFeature ? 'that column is not read as categories; list it in `categorical`' : 'that column is no feature',
      );
    } else {
      const near = suggest(given, names);
      throw refuse(
        origin.encoding
          ? `there is no such column${near ? `; did you mean ${quote(near)}?` : ''}`
          : 'a matrix has no categories',
      );
    }
  }
  for (const { term, first, end } of terms) {
    const baseline = first + (places.get(term.name) ?? 0);
    found.order.copyWithin(baseline, baseline + 1, end)[end - 1] = baseline;
  }
  return found;
}
