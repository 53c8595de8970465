// A Cox model's metrics. They compare rows with each other, so all rows are kept.
import { lowerBound, range, sum } from '../../linalg/vector.js';
import { type Sample, sampleOf } from '../../problem/joint-loss.js';
import { cox } from '../../problem/losses/cox.js';
import { RiskSets } from '../../problem/losses/risk-sets.js';
import type { Metrics } from '../model.js';
import { KeptOutcomes, type Outcomes } from './outcomes.js';
import type { Head } from './outputs.js';

/** Lists of rows by a key, as the first row of each and each row's next, with −1 at the end. */
function chainsOf(rows: Int32Array, keys: Int32Array, count: number) {
  const [heads, next] = [new Int32Array(count).fill(-1), new Int32Array(keys.length)];
  for (const row of rows) [next[row], heads[keys[row]]] = [heads[keys[row]], row];
  return (key: number, visit: (row: number) => void) => {
    for (let row = heads[key]; row >= 0; row = next[row]) visit(row);
  };
}

/**
 * Harrell's C: among the pairs of an event and a row that is at risk then and outlasts it, the share in which the event has
 * the higher score, with a tie as half. A Fenwick tree holds the rows at risk by their rank, so it takes n log n.
 */
export function concordanceOf(scores: Float64Array, sample: Sample): number {
  const { shares } = sample;
  const { slots, first, end, events } = new RiskSets(sample);
  const sorted = scores.slice().sort();
  const ranks = range(scores.length).map((row) => lowerBound(sorted, scores[row]));
  const atRisk = range(scores.length).filter((row) => first[row] < end[row]);
  const [entering, leaving] = [first, end].map((keys) => chainsOf(atRisk, keys, slots + 1));
  const failing = chainsOf(events, end, slots);
  const tree = new Float64Array(scores.length + 1);
  const below = (rank: number) => {
    let total = 0;
    for (let node = rank; node > 0; node &= node - 1) total += tree[node];
    return total;
  };
  let [present, pairs, concordant] = [0, 0, 0];
  const move = (sign: number) => (row: number) => {
    present += sign * Math.sign(shares[row]);
    for (let node = ranks[row] + 1; node < tree.length; node += node & -node) tree[node] += sign * shares[row];
  };
  const [enter, leave] = [move(1), move(-1)];
  const compare = (row: number) => {
    pairs += shares[row] * below(scores.length);
    concordant += (shares[row] * (below(ranks[row]) + below(ranks[row] + 1))) / 2;
  };
  for (let slot = 0; slot < slots; slot++) {
    leaving(slot, leave);
    entering(slot, enter);
    if (present > 0) failing(slot, compare);
  }
  return Math.min(Math.max(concordant / pairs, 0), 1);
}

export class SurvivalSums {
  readonly #kept = new KeptOutcomes(1, Infinity);

  constructor(private readonly head: Head) {}

  add(outcomes: Outcomes): void {
    this.#kept.add(outcomes);
  }

  metrics(withSort: boolean): Metrics {
    const outcomes = this.#kept.all();
    if (outcomes.weights && sum(outcomes.weights) === 0) return {};
    const sample = sampleOf(outcomes);
    const loss = cox(this.head.options ?? {})(sample)(outcomes.margins.slice());
    return {
      // Rows without an event say nothing of a model.
      deviance: outcomes.targets.some((target) => target > 0) ? 2 * loss.value : undefined,
      concordance: withSort ? concordanceOf(outcomes.margins, sample) : undefined,
    };
  }
}
