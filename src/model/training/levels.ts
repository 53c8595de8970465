// The classes of an ordinal model, in their order.
import { invalid, show } from '../../data/input.js';
import { type Label, type Labels, sortLabels } from '../../data/labels.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { labelMatcher } from '../../tables/labels.js';
import { usage } from '../options/option-kinds.js';
import { classesOf, type TargetRequest, type Targets } from './targets.js';

/** A label may hold commas itself, so the longest run of parts that spells one is taken. */
function splitLevels(text: string, labels: Label[]): string[] {
  const [parts, match, levels] = [text.split(','), labelMatcher(labels.map(String)), [] as string[]];
  while (parts.length > 0) {
    const last = parts.findLastIndex((_, k) => k === 0 || match(parts.slice(0, k + 1).join()) >= 0);
    levels.push(
      parts
        .splice(0, last + 1)
        .join()
        .trim(),
    );
  }
  return levels;
}

function levelsOf(labels: Label[], { levels, order }: TargetRequest): string[] {
  if (levels !== undefined)
    return typeof levels === 'string' ? splitLevels(levels, labels) : [levels].flat().map(String);
  if (order) return order;
  const sorted = sortLabels(labels).map(String);
  if (labels.every((label) => label !== '' && Number.isFinite(Number(label)))) return sorted;
  throw usage(`the ordinal loss needs \`levels\`, to put ${quoteAll(sorted)} in order from the lowest`);
}

export function ordinalTargets(y: Labels, request: TargetRequest): Targets {
  if (y.columns > 1) throw invalid(`the ordinal loss takes one target, but there are ${y.columns}`);
  const { seen, codes } = classesOf(y, request).coding;
  const { weights, where, notes } = request;
  const levels = levelsOf(seen, request);
  const twice = levels.find((level, k) => levels.indexOf(level) < k);
  if (twice !== undefined) throw usage(`\`levels\` has ${quote(twice)} twice`);
  const places = seen.map(String).map(labelMatcher(levels));
  const stray = places.indexOf(-1);
  if (stray >= 0) {
    const row = codes.findIndex((code, i) => code === stray && weights?.[i] !== 0);
    throw invalid(`${where.placeOf(row)} has ${show(seen[stray])}, which is not in \`levels\`: ${quoteAll(levels)}`);
  }
  const used = [...new Set(places)].sort((a, b) => a - b);
  if (used.length < 2)
    throw invalid(`the target has only one class, ${quote(levels[used[0]])}; a classifier needs two`);
  const unused = levels.filter((_, place) => !used.includes(place));
  if (unused.length > 0) notes.push(`left out of the classes, since no row has them: ${quoteAll(unused)}`);
  const classes = used.map((place) => (typeof seen[0] === 'string' ? levels[place] : seen[places.indexOf(place)]));
  const ranks = places.map((place) => used.indexOf(place));
  return { outputs: 1, values: new Float64Array(codes).map((code) => ranks[code]), classes };
}
