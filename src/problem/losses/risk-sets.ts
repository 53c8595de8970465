// Who is at risk at each event time. The distinct event times of each stratum in turn are numbered as *slots*, and a row is
// at risk in the slots first ≤ k < end. Its target packs those two with the sign of its event, which lies in its last slot.
// So the targets of any subset of the rows are a whole problem, and nothing is ever sorted again.
import { lowerBound, range } from '../../linalg/vector.js';
import type { Sample } from '../joint-loss.js';

/** Two numbers below this fit into a float64. */
export const MOST_SLOTS = 2 ** 26;

/** A row is at risk from just after its `start` up to its `time`. Strata are numbered from 0. */
export interface FollowUp {
  events: Uint8Array;
  time: Float64Array;
  start?: Float64Array;
  strata?: Int32Array;
}

/** Each row's target, and the times of each stratum's slots. */
export function packFollowUp({ events, time, start, strata }: FollowUp): {
  targets: Float64Array;
  times: Float64Array[];
} {
  const lists: number[][] = [];
  for (let i = 0; i < time.length; i++) {
    const stratum = strata ? strata[i] : 0;
    while (lists.length <= stratum) lists.push([]);
    if (events[i]) lists[stratum].push(time[i]);
  }
  const times = lists.map((list) =>
    Float64Array.from(list)
      .sort()
      .filter((it, k, all) => k === 0 || it > all[k - 1]),
  );
  const bases = [0];
  for (const { length } of times) bases.push(bases[bases.length - 1] + length);
  const slotAfter = (stratum: number, moment: number) => {
    const at = lowerBound(times[stratum], moment);
    return bases[stratum] + at + Number(times[stratum][at] === moment);
  };
  const targets = time.map((stop, i) => {
    const stratum = strata ? strata[i] : 0;
    const first = start ? slotAfter(stratum, start[i]) : bases[stratum];
    return (events[i] ? 1 : -1) * (first * MOST_SLOTS + slotAfter(stratum, stop));
  });
  return { targets, times };
}

/**
 * The slots in which each row of positive share is at risk and has no event. Sums over them never subtract, since risks may
 * differ by hundreds of orders of magnitude. A *run* is a stretch of slots that no row leaves, such as a stratum. Rows that
 * are there from the start of their run take running sums, and those that enter late a segment tree.
 */
export class RiskSets {
  readonly slots: number;
  readonly first: Int32Array;
  /** The slot of a row's event, if it has one. */
  readonly end: Int32Array;
  /** The rows that have an event. */
  readonly events: Int32Array;
  /** By slot, the first slot of its run. */
  readonly runs: Int32Array;
  readonly #early: Int32Array;
  readonly #late: Int32Array;
  readonly #tree: Float64Array;

  constructor({ targets, shares }: Sample) {
    const [first, end] = [new Int32Array(targets.length), new Int32Array(targets.length)];
    let slots = 0;
    for (let i = 0; i < targets.length; i++) {
      first[i] = Math.abs(targets[i]) / MOST_SLOTS;
      end[i] = Math.abs(targets[i]) - first[i] * MOST_SLOTS;
      slots = Math.max(slots, end[i]);
    }
    const reach = new Int32Array(slots + 1);
    for (let i = 0; i < targets.length; i++) {
      if (shares[i] > 0) reach[first[i]] = Math.max(reach[first[i]], end[i]);
      if (targets[i] > 0) end[i]--;
    }
    const runs = new Int32Array(slots + 1);
    for (let k = 0, furthest = 0; k <= slots; furthest = Math.max(furthest, reach[k++]))
      runs[k] = furthest > k ? runs[k - 1] : k;
    [this.slots, this.first, this.end, this.runs] = [slots, first, end, runs];
    const counted = range(targets.length).filter((i) => shares[i] > 0);
    this.events = counted.filter((i) => targets[i] > 0);
    this.#early = counted.filter((i) => first[i] < end[i] && runs[first[i]] === first[i]);
    this.#late = counted.filter((i) => first[i] < end[i] && runs[first[i]] < first[i]);
    this.#tree = new Float64Array(this.#late.length > 0 ? 2 * slots : 0);
  }

  /** Writes for each slot the sum of the values of its rows. */
  bySlot(values: Float64Array, out: Float64Array): Float64Array {
    const [{ slots, first, end, runs }, early, late, tree] = [this, this.#early, this.#late, this.#tree];
    out.fill(0);
    for (let t = 0; t < early.length; t++) out[end[early[t]] - 1] += values[early[t]];
    for (let k = slots - 1; k > 0; k--) if (runs[k] < k) out[k - 1] += out[k];
    if (late.length === 0) return out;
    tree.fill(0);
    for (let t = 0; t < late.length; t++) {
      const value = values[late[t]];
      for (let low = first[late[t]] + slots, high = end[late[t]] + slots; low < high; low >>= 1, high >>= 1) {
        if (low & 1) tree[low++] += value;
        if (high & 1) tree[--high] += value;
      }
    }
    for (let node = 2; node < tree.length; node++) tree[node] += tree[node >> 1];
    for (let k = 0; k < slots; k++) out[k] += tree[slots + k];
    return out;
  }

  /** Writes for each row the sum of the values of its slots. It overwrites those. */
  byRow(values: Float64Array, out: Float64Array): Float64Array {
    const [{ slots, first, end, runs }, early, late, tree] = [this, this.#early, this.#late, this.#tree];
    out.fill(0);
    if (late.length > 0) {
      tree.set(values, slots);
      for (let node = slots - 1; node > 0; node--) tree[node] = tree[2 * node] + tree[2 * node + 1];
    }
    for (let t = 0; t < late.length; t++) {
      let total = 0;
      for (let low = first[late[t]] + slots, high = end[late[t]] + slots; low < high; low >>= 1, high >>= 1) {
        if (low & 1) total += tree[low++];
        if (high & 1) total += tree[--high];
      }
      out[late[t]] = total;
    }
    for (let k = 1; k < slots; k++) if (runs[k] < k) values[k] += values[k - 1];
    for (let t = 0; t < early.length; t++) out[early[t]] = values[end[early[t]] - 1];
    return out;
  }

  /** Writes for each slot the sum of the values of the rows whose event is in it. */
  byEvent(values: Float64Array, out: Float64Array): Float64Array {
    const { events, end } = this;
    out.fill(0);
    for (let t = 0; t < events.length; t++) out[end[events[t]]] += values[events[t]];
    return out;
  }
}
