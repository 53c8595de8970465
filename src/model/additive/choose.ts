// The course of the search: ridges, curves, the link, pairs, the background, monotone terms, and straight lines to compare with.
import { type LossName, lossOf } from '../../problem/losses/index.js';
import type { TrainOptions } from '../options/options.js';
import type { Coordinate } from './axes.js';
import { curvesOn, pairsOn } from './candidates.js';
import type { Columns } from './columns.js';
import { type Fit, type Part, withPrecisions } from './design.js';
import { absoluteError, isSkewed } from './link.js';
import { monotone } from './monotone.js';
import { ridgePart } from './ridge.js';
import type { Scored, Search } from './search.js';

export type Sources = Omit<Columns, 'ridges'> & { ridges: Pick<Part, 'term' | 'features'>[] };

/** `loss` is given if it is not the one that was asked for. */
export interface Choice {
  fit: Fit;
  loss?: LossName;
}

/** Straight lines are taken in place of curves if their held-out loss is lower by this share, as it is for an embedding's columns. */
const CLEARLY = 0.02;

const scaled = (parts: Part[], applies: (part: Part) => unknown) => (factor: number) =>
  withPrecisions(parts, ({ precision }, part) => (applies(part) ? factor * precision : precision));

/** The ridges at their best strength, or else only an intercept. */
async function opening(search: Search, { ridges }: Sources): Promise<Scored> {
  const constant = await search.constant();
  if (ridges.length === 0) return constant;
  const { curvature } = await search.noiseAt(constant);
  const parts: Part[] = [];
  for (const source of ridges) parts.push(await ridgePart(source, search.training, curvature, source.term && false));
  return search.tune(
    'ridge',
    constant,
    scaled(parts, () => true),
  );
}

/** What `cv` would fit under `l2`, beside the same ridges. */
async function straightLines(search: Search, { lines }: Sources, from: Scored): Promise<Scored> {
  const { curvature } = await search.noiseAt(from);
  const parts: Part[] = [];
  for (const source of lines)
    parts.push(await ridgePart(source, search.training, curvature, source.term.role !== 'category'));
  return search.tune(
    'lines',
    from,
    scaled([...parts, ...from.parts], (part) => parts.includes(part)),
  );
}

/** From the coordinate whose curve gains most. */
function ranked(coordinates: Coordinate[], { found }: Scored): Coordinate[] {
  const gains = new Map(coordinates.map((coordinate) => [coordinate, 0]));
  for (const { candidate, gain } of found)
    gains.set(candidate.coordinates[0], (gains.get(candidate.coordinates[0]) ?? 0) + gain);
  return coordinates.toSorted((a, b) => (gains.get(b) ?? 0) - (gains.get(a) ?? 0));
}

export async function choose(
  given: Search,
  sources: Sources,
  { mayTakeLogs, pairs }: { mayTakeLogs: boolean } & Pick<TrainOptions, 'pairs'>,
): Promise<{ best: Choice; straight?: Choice; notes: string[] }> {
  const { coordinates, listed } = sources;
  const { list, outcomes } = given.training;
  const start = await opening(given, sources);
  if (coordinates.length === 0) {
    const fit = start.parts.length > 0 ? start : await straightLines(given, sources, start);
    return { best: { fit }, notes: [] };
  }
  const notes: string[] = [];
  const curves = curvesOn(coordinates, list);
  let search = given;
  let fit = await search.curves(start, curves);
  let loss: LossName | undefined;
  if (mayTakeLogs && isSkewed(outcomes) && search.context.hasTime()) {
    const logs = given.under(lossOf('tweedie'));
    const other = await logs.curves(await opening(logs, sources), curves);
    const isBetter = (await absoluteError(logs.checking, other)) < (await absoluteError(given.checking, fit));
    if (isBetter) [search, fit, loss] = [logs, other, 'tweedie'];
    notes.push(
      isBetter
        ? 'the target is skewed, and held-out rows prefer a log link, so the loss is tweedie, and effects multiply; `loss` squared would keep them adding'
        : 'the target is skewed, but held-out rows do not prefer a log link, so effects add',
    );
  }

  const mostPairs = typeof pairs === 'number' ? pairs : Infinity;
  const candidates = [
    ...curves,
    ...(mostPairs > 0 ? pairsOn(ranked(coordinates, fit), list, outcomes.outputs, listed) : []),
  ];
  fit = await search.pairs(fit, candidates, mostPairs);
  if (search.context.hasTime()) fit = await search.fillIn(fit, candidates, mostPairs);
  const isRidge = (part: Part) => part.isRidge;
  if (fit.parts.some(isRidge) && search.context.hasTime())
    fit = await search.tune('ridge', fit, scaled(fit.parts, isRidge));
  const isHeld = coordinates.some(({ direction }) => direction);
  if (isHeld) {
    const parts = monotone(fit.parts);
    fit = await search.tune(
      'monotone',
      fit,
      scaled(parts, (part) => !fit.parts.includes(part)),
    );
  }

  const lines = await straightLines(given, sources, start);
  const errorOf = (own: Search, it: Scored) => (loss ? absoluteError(own.checking, it) : it.loss);
  if (isHeld || listed || (await errorOf(search, fit)) <= (1 + CLEARLY) * (await errorOf(given, lines)))
    return { best: { fit, loss }, straight: { fit: lines }, notes };
  return {
    best: { fit: lines },
    straight: { fit: lines },
    notes: ['held-out rows prefer straight lines to curves, so the model is linear'],
  };
}
