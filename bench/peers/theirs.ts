import { VERY_LONG_SECONDS, warmMedian } from '../support/timing.js';
import type { Task } from './cases.js';
import { Driver } from './driver.js';
import { type Optimum, worstError } from './optimum.js';
import type { Measurement } from './ours.js';
import type { Peer } from './peers.js';
import { costOf, leastCost, type Prepared, type Setting } from './prepare.js';

export interface PeerResult {
  peer: Peer;
  setting: Setting;
  /** Absent if no tolerance reached the target. */
  measurement?: Measurement;
}

/** A peer that took this many times the best in the search is no contender, and one warm call is enough. */
const FAR_BEHIND = 2;

/** One measurement for each tolerance. */
export async function measurePeer(
  task: Task,
  optima: Optimum[],
  { peer, setting: { variant } }: PeerResult,
  tolerances: number[],
  runs: number,
): Promise<Measurement[]> {
  const driver = new Driver(peer.command, task.stored);
  const measurements: Measurement[] = [];
  try {
    for (const tolerance of tolerances) {
      const call = async () => (await driver.fit({ variant, tolerance, lambdas: task.lambdas }))?.seconds ?? Infinity;
      const seconds = await warmMedian(call, runs);
      measurements.push({ seconds, error: worstError(task, optima, driver.weights()) });
    }
  } finally {
    driver.stop();
  }
  return measurements;
}

/** Each peer's fastest variant. */
export async function timePeers(task: Task, { optima, settings }: Prepared, runs?: number): Promise<PeerResult[]> {
  const repeatBelow = Math.min(FAR_BEHIND * leastCost([...settings.values()].flat()), VERY_LONG_SECONDS);
  const results: PeerResult[] = [];
  for (const [peer, variants] of settings) {
    let fastest: PeerResult = { peer, setting: variants[0] };
    for (const setting of variants) {
      if (!setting.found) continue;
      const least = runs ?? (costOf(setting) < repeatBelow ? 3 : 1);
      const [measurement] = await measurePeer(task, optima, { peer, setting }, [setting.found.tolerance], least);
      if (measurement.seconds < (fastest.measurement?.seconds ?? Infinity)) fastest = { peer, setting, measurement };
    }
    results.push(fastest);
  }
  return results;
}
