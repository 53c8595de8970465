import { invalid, show } from '../../data/input.js';
import type { Label } from '../../data/labels.js';
import { quoteAll } from '../../messages/wording.js';
import { labelMatcher } from '../../tables/labels.js';

/** The classes that `positive` lists, in their order. A string that is no label may list several, with commas. */
export function findLabels(positive: Label | readonly Label[], classes: Label[], mayBeAll = false): Label[] {
  const names = classes.map(String);
  const match = labelMatcher(names);
  const find = (text: string): number[] => {
    if (match(text) >= 0) return [match(text)];
    if (text.includes(',')) return text.split(',').flatMap((part) => find(part.trim()));
    throw invalid(`\`positive\` names ${show(text)}, but the labels are ${quoteAll(names)}`);
  };
  const places = new Set([positive].flat().map(String).flatMap(find));
  if (places.size === 0 || (places.size === classes.length && !mayBeAll))
    throw invalid(`\`positive\` must name some of the labels and not all: they are ${quoteAll(names)}`);
  return classes.filter((_, place) => places.has(place));
}
