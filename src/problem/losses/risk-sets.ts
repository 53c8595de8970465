// Who is at risk at each event time. The distinct event times of each stratum in turn are numbered as *slots*, and a row is
// at risk in the slots first ≤ k < end. Its target packs those two with the sign of its event, which lies in its last slot.
// So the targets of any subset of the rows are a whole problem, and nothing is ever sorted again.
import { gather, lowerBound } from '../../linalg/vector.js';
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

/** A value for each slot's `others`, the rows that are at risk there and have no event, and one for its `tied` events. */
export interface BySlot {
  readonly others: Float64Array;
  readonly tied: Float64Array;
}

/**
 * So that no risk overflows, each slot takes a `level` from the margins, and a row takes that of its last slot. `carries` turn
 * a slot's sums into the units of the slot before, and are 0 where a run starts.
 */
export interface Units {
  readonly levels: Float64Array;
  readonly carries: Float64Array;
}

/** Margins that differ by less than this can share one level. */
const NEAR = 300;

/**
 * Sums between the rows of positive share and their slots. They never subtract, since risks may differ by hundreds of orders
 * of magnitude. A *run* is a stretch of slots that no row leaves, such as a stratum. Rows that are there from the start of
 * their run take running sums, and those that enter late a segment tree.
 */
export class RiskSets {
  readonly slots: number;
  /** A row is among the `others` in first ≤ k < end. Its event, if it has one, is in the slot `end`. */
  readonly first: Int32Array;
  readonly end: Int32Array;
  /** The rows that have an event, and those that enter late. */
  readonly events: Int32Array;
  readonly late: Int32Array;
  /** 1 for each slot that goes on with the run of the one before. */
  readonly #continues: Float64Array;
  /** By row: its last slot, or one past all slots if it is never at risk. */
  readonly last: Int32Array;
  /** Each slot has three cells: for rows that are censored after it, for its events, and for its events that entered late. */
  readonly #cells: Float64Array;
  readonly #cellOf: Int32Array;
  readonly #tree: Float64Array;
  readonly #shares: Float64Array;

  constructor({ targets, shares }: Sample) {
    this.#shares = shares;
    this.first = new Int32Array(targets.length);
    this.end = new Int32Array(targets.length);
    this.slots = this.#unpack(targets);
    this.#continues = this.#findRuns(shares);
    this.#cells = new Float64Array(3 * this.slots + 1);
    this.#cellOf = new Int32Array(targets.length).fill(3 * this.slots);
    this.last = new Int32Array(targets.length).fill(this.slots);
    [this.events, this.late] = this.#place(targets, shares);
    this.#tree = new Float64Array(this.late.length > 0 ? 2 * this.slots : 0);
  }

  #unpack(targets: Float64Array): number {
    const { first, end } = this;
    let slots = 0;
    for (let i = 0; i < targets.length; i++) {
      first[i] = Math.abs(targets[i]) / MOST_SLOTS;
      end[i] = Math.abs(targets[i]) - first[i] * MOST_SLOTS;
      if (end[i] > slots) slots = end[i];
    }
    return slots;
  }

  #findRuns(shares: Float64Array): Float64Array {
    const { first, end, slots } = this;
    const [reach, continues] = [new Int32Array(slots + 1), new Float64Array(slots + 1)];
    for (let i = 0; i < shares.length; i++) if (shares[i] > 0 && end[i] > reach[first[i]]) reach[first[i]] = end[i];
    for (let k = 0, furthest = 0; k < slots; furthest = Math.max(furthest, reach[k++]))
      continues[k] = Number(furthest > k);
    return continues;
  }

  #place(targets: Float64Array, shares: Float64Array): Int32Array[] {
    const [{ first, end }, continues, last, cellOf] = [this, this.#continues, this.last, this.#cellOf];
    const [events, late] = [new Int32Array(targets.length), new Int32Array(targets.length)];
    let [eventCount, lateCount] = [0, 0];
    for (let i = 0; i < targets.length; i++) {
      const isEvent = Number(targets[i] > 0);
      const isLate = continues[first[i]];
      if (shares[i] > 0 && first[i] < end[i]) {
        last[i] = end[i] - 1;
        if (isEvent || !isLate) cellOf[i] = 3 * (end[i] - 1) + isEvent + isLate;
        if (isEvent) events[eventCount++] = i;
        if (isLate) late[lateCount++] = i;
      }
      end[i] -= isEvent;
    }
    return [events.slice(0, eventCount), late.slice(0, lateCount)];
  }

  room(): BySlot {
    return { others: new Float64Array(this.slots), tied: new Float64Array(this.slots) };
  }

  /** No margin is above its level, which is infinite for a row that is never at risk. */
  findUnits(z: Float64Array, { levels, carries }: Units): void {
    const [{ slots }, continues, last] = [this, this.#continues, this.last];
    const top = sharedLevel(z);
    levels.fill(top ?? -Infinity);
    carries.set(continues);
    if (top === undefined) {
      for (let i = 0; i < z.length; i++) levels[last[i]] = Math.max(levels[last[i]], z[i]);
      for (let k = slots - 1; k > 0; k--) if (continues[k]) levels[k - 1] = Math.max(levels[k - 1], levels[k]);
      // The tree adds across slots, so with it a whole run has one level.
      for (let k = 1; k < slots; k++) {
        if (continues[k] && this.late.length > 0) levels[k] = levels[k - 1];
        if (continues[k]) carries[k] = Math.exp(levels[k] - levels[k - 1]);
      }
    }
    levels[slots] = Infinity;
  }

  /** Writes for each slot the sums of share · value over its rows. */
  bySlot(values: Float64Array, { carries }: Units, out: BySlot): BySlot {
    const [{ others, tied }, cells] = [out, this.#cells.fill(0)];
    addInto(cells, this.#cellOf, this.#shares, values);
    for (let k = others.length - 1, later = 0; k >= 0; k--) {
      others[k] = later + cells[3 * k];
      tied[k] = cells[3 * k + 1] + cells[3 * k + 2];
      later = carries[k] * (others[k] + cells[3 * k + 1]);
    }
    if (this.late.length > 0) this.#addLateRows(values, others);
    return out;
  }

  #addLateRows(values: Float64Array, others: Float64Array): void {
    const [{ slots, first, end, late }, tree] = [this, this.#tree.fill(0)];
    for (let t = 0; t < late.length; t++) {
      const value = this.#shares[late[t]] * values[late[t]];
      for (let low = first[late[t]] + slots, high = end[late[t]] + slots; low < high; low >>= 1, high >>= 1) {
        if (low & 1) tree[low++] += value;
        if (high & 1) tree[--high] += value;
      }
    }
    for (let node = 2; node < tree.length; node++) tree[node] += tree[node >> 1];
    for (let k = 0; k < slots; k++) others[k] += tree[slots + k];
  }

  /** Writes for each row the sum of the values of its slots. */
  byRow({ others, tied }: BySlot, { carries }: Units, out: Float64Array): void {
    const cells = this.#cells;
    for (let k = 0, earlier = 0; k < others.length; k++) {
      earlier *= carries[k];
      cells[3 * k + 1] = earlier + tied[k];
      cells[3 * k + 2] = tied[k];
      earlier += others[k];
      cells[3 * k] = earlier;
    }
    cells[cells.length - 1] = 0;
    gather(cells, this.#cellOf, 1, out);
    if (this.late.length > 0) this.#addLateSlots(others, out);
  }

  #addLateSlots(others: Float64Array, out: Float64Array): void {
    const [{ slots, first, end, late }, tree] = [this, this.#tree];
    tree.set(others, slots);
    for (let node = slots - 1; node > 0; node--) tree[node] = tree[2 * node] + tree[2 * node + 1];
    for (let t = 0; t < late.length; t++) {
      for (let low = first[late[t]] + slots, high = end[late[t]] + slots; low < high; low >>= 1, high >>= 1) {
        if (low & 1) out[late[t]] += tree[low++];
        if (high & 1) out[late[t]] += tree[--high];
      }
    }
  }
}

function sharedLevel(z: Float64Array): number | undefined {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < z.length; i++) {
    if (z[i] < least) least = z[i];
    if (z[i] > most) most = z[i];
  }
  return most - least < NEAR ? most : undefined;
}

function addInto(sums: Float64Array, places: Int32Array, shares: Float64Array, values: Float64Array): void {
  for (let i = 0; i < places.length; i++) sums[places[i]] += shares[i] * values[i];
}
