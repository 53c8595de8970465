// All that is found once and cached: the optima, and each peer's best variant and loosest tolerance. It goes by
// processor time, so it needs no quiet machine.
import { readFileSync } from 'node:fs';
import { remembered } from '../support/cache.js';
import { duration, progress, scientific } from '../support/print.js';
import { type Search, searchTolerance, type Trial } from '../support/search.js';
import type { Task } from './cases.js';
import { type Answer, Driver } from './driver.js';
import { findOptima, keyOf, type Optimum, type Solver, worstError } from './optimum.js';
import { exactSvrg } from './ours.js';
import type { Peer } from './peers.js';

/** A peer's fit is stopped once it has had `seconds` and `factor` times the best so far, or in any case `most`. */
const PATIENCE = { seconds: 3, factor: 2, most: 120 };
/** One call on a busy machine cannot rank variants that are within this factor, so all of those get timed. */
const CLOSE = 1.5;

export interface Setting extends Search<Trial & Answer> {
  variant: string;
  /** The seconds that a fit was allowed. */
  limit: number;
}

export interface Prepared {
  optima: Optimum[];
  /** For each peer that can pose the task, the variants that may be its fastest. */
  settings: Map<Peer, Setting[]>;
}

/** Never above the time taken, and on a busy machine nearer to what it would have been. */
export const costOf = ({ found }: Setting) =>
  found ? Math.min(found.seconds, found.processorSeconds + 0.01) : Infinity;

export const leastCost = (settings: Setting[]) => Math.min(...settings.map(costOf));

function exactPeers(task: Task, peers: Peer[]): Solver[] {
  return peers.flatMap((peer) =>
    peer.variants(task).map((variant) => async () => {
      const driver = new Driver(peer.command, task.stored);
      const request = { variant, tolerance: peer.tightest, lambdas: task.lambdas };
      const weights = (await driver.fit(request, PATIENCE.most)) ? driver.weights() : [];
      driver.stop();
      return weights;
    }),
  );
}

async function bestSettings(task: Task, optima: Optimum[], peer: Peer, firstLimit: number): Promise<Setting[]> {
  const driver = new Driver(peer.command, task.stored);
  const settings: Setting[] = [];
  let limit = firstLimit;
  try {
    for (const variant of peer.variants(task)) {
      const search = await searchTolerance(peer.loosest, async (tolerance) => {
        const answer = await driver.fit({ variant, tolerance, lambdas: task.lambdas }, limit);
        const trial = answer && { ...answer, tolerance, error: worstError(task, optima, driver.weights()) };
        const outcome = trial ? `error ${scientific(trial.error)}` : `stopped after ${duration(limit)}`;
        progress(`${task.name}: ${peer.name} (${variant}) at ${scientific(tolerance)}: ${outcome}`);
        return trial;
      });
      settings.push({ ...search, variant, limit });
      limit = Math.min(limit, CLOSE * leastCost(settings) + 0.2);
    }
  } finally {
    driver.stop();
  }
  return settings.filter((setting) => costOf(setting) <= CLOSE * leastCost(settings));
}

export async function prepare(task: Task, peers: Peer[]): Promise<Prepared> {
  const optima = await findOptima(task, [...exactSvrg(task), ...exactPeers(task, peers)]);
  const settings = new Map<Peer, Setting[]>();
  for (const peer of peers) {
    const variants = peer.variants(task);
    if (variants.length === 0) continue;
    const best = leastCost([...settings.values()].flat());
    const limit = Math.min(PATIENCE.most, Math.ceil(Math.max(PATIENCE.seconds, PATIENCE.factor * best)));
    const key = [keyOf(task), peer.version, peer.loosest, variants, readFileSync(peer.source, 'utf8'), PATIENCE, CLOSE];
    settings.set(
      peer,
      await remembered(`${task.name}-${peer.name}`, key, () => bestSettings(task, optima, peer, limit)),
    );
  }
  return { optima, settings };
}
