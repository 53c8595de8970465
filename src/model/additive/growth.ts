// One round of the search for terms: every layer that is in the model or next to it is weighed, and the best are kept.
import type { Work } from '../../data/work.js';
import type { Candidate, Option } from './candidates.js';
import type { Weights } from './design.js';
import { evidenceFor } from './evidence.js';
import type { Noise } from './residuals.js';
import { type LayerEvidence, type Strength, strengthsOf } from './strengths.js';

/** How much deeper than its deepest layer a term is looked at. A fine layer would take up what a coarser one should. */
const REACH = 2;
/** A pair's layer must gain this much in log-likelihood, and this much for each row, to be worth its cost. */
const WORTH = { fixed: 0.3, aRow: 2e-5 };
/** Gains are understated where features overlap, so a curve's layers, and those in the model, count this many times. */
const FAVOUR = 10;
/** The most that a model may cost, and that one round may add to its pairs. */
const COST = { most: 250, aCurve: 2, added: 60 };

export type Chosen = Option & Strength;

function look(candidate: Candidate, noise: Noise, weights: Weights): (Option & LayerEvidence)[] {
  const deepest = Math.max(0, ...candidate.options.map(({ key, depth }) => (weights.has(key) ? depth : 0)));
  const options = candidate.options.filter(({ depth }) => depth <= deepest + REACH);
  const levels = options.map((option) => option.levels);
  return evidenceFor(noise, candidate.bins, levels).map(({ slopes, curvatures }, l) => {
    const { weights: own, precision } = weights.get(options[l].key) ?? {};
    for (let v = 0; own && v < own.length; v++)
      slopes[v] -= (curvatures[v] * own[v]) / noise.deviations[v % noise.outputs];
    return { ...options[l], slopes, curvatures, variance: precision && noise.curvature / precision };
  });
}

/** The layers of the next fit. `weights` are those of the fit that left the `noise`. */
export function* grow(candidates: Candidate[], noise: Noise, weights: Weights, mostPairs: number): Work<Chosen[]> {
  const weighed: Chosen[] = [];
  for (const arePairs of mostPairs > 0 ? [false, true] : [false]) {
    const seen: ReturnType<typeof look>[] = [];
    for (const candidate of candidates) {
      if (candidate.isPair === arePairs) seen.push(look(candidate, noise, weights));
      yield;
    }
    for (const [t, strengths] of (yield* strengthsOf(seen)).entries())
      weighed.push(...strengths.map((strength, l) => ({ ...seen[t][l], ...strength })));
  }

  const isNew = ({ candidate, key }: Option) => candidate.isPair && !weights.has(key);
  const worth = (layer: Chosen) => ((isNew(layer) ? 1 : FAVOUR) * layer.gain) / layer.cost;
  const least = WORTH.fixed + (WORTH.aRow * noise.sums.length) / 2 / noise.outputs;
  const [chosen, terms] = [[] as Chosen[], new Set<Candidate>()];
  const most = COST.most + COST.aCurve * candidates.filter(({ isPair }) => !isPair).length;
  let [cost, added, pairs] = [0, 0, 0];
  for (const layer of weighed.sort((a, b) => worth(b) - worth(a))) {
    const { candidate } = layer;
    const isFirst = !terms.has(candidate);
    const isRoom =
      cost < most && !(isNew(layer) && added >= COST.added) && !(isFirst && candidate.isPair && pairs >= mostPairs);
    // A model needs one feature, however useless.
    const isNeeded = isFirst && (candidate.isWanted || terms.size === 0);
    if (!(isRoom && worth(layer) > least) && !isNeeded) continue;
    chosen.push(layer);
    terms.add(candidate);
    cost += layer.cost;
    if (isNew(layer)) added += layer.cost;
    if (isFirst && candidate.isPair) pairs++;
  }
  return chosen;
}
