// Adaptive coordinate frequencies, after Glasmachers and Dogan. A row is visited more often while its steps gain more
// for their cost than the others do. So rows that are settled drop out, and the few that hold an ascent back take over.
import { indexAt } from './memory';

/** How far an epoch moves a frequency towards its row's share of the gain, and the limits of that. */
const ADAPTATION = 0.25;
const MOST_GROWTH = 8.0;
const LEAST_FREQUENCY = 0.03;

/** What is kept of each row. */
@unmanaged
export class Visit {
  /** Visits an epoch: 1 on average. */
  frequency!: f64;
  /** The fraction of a visit that it is owed. */
  credit!: f64;
  /** What the last epoch's visits gained, and what they cost. */
  gain!: f64;
  cost!: f64;
}

export function visitOf(visits: usize, row: usize): Visit {
  return changetype<Visit>(visits + (row << 5));
}

/** Lists the next epoch's rows, at most twice `count`, and returns their number: 0 after a NaN. `visits` starts as zeros. */
export function planVisits(visits: usize, count: usize, list: usize): usize {
  let gain: f64 = 1e-300;
  let cost: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    gain += visitOf(visits, i).gain;
    cost += visitOf(visits, i).cost;
  }
  let total: f64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const visit = visitOf(visits, i);
    if (cost === 0) {
      visit.frequency = 1;
      // Steps of the golden ratio spread the rare visits evenly over the epochs.
      visit.credit = f64(u32(i) * 0x9e3779b9) / 4294967296;
    } else if (visit.cost > 0) {
      const growth = 1 + ADAPTATION * ((visit.gain * cost) / (visit.cost * gain) - 1);
      visit.frequency = max(visit.frequency * min(growth, MOST_GROWTH), LEAST_FREQUENCY);
    }
    visit.gain = visit.cost = 0;
    total += visit.frequency;
  }
  const scale = f64(count) / total;
  let length: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const visit = visitOf(visits, i);
    visit.frequency *= scale;
    let credit = visit.credit + visit.frequency;
    for (; credit >= 1; credit--) store<u32>(list + (length++ << 2), i);
    visit.credit = credit;
  }
  return length;
}

/** Draws places from ≤ t < to of a list from all those after them, with a generator of Knuth's. */
export function shuffle(list: usize, from: usize, to: usize, length: usize, seed: u32): void {
  let state = (u64(seed) << 32) | from;
  for (let t = from; t < to; t++) {
    state = state * ((u64(0x5851f42d) << 32) | 0x4c957f2d) + 1;
    const other = t + usize(((state >>> 32) * u64(length - t)) >>> 32);
    const row = indexAt(list, other);
    store<u32>(list + (other << 2), indexAt(list, t));
    store<u32>(list + (t << 2), row);
  }
}
