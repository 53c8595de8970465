import { Scope } from '../compute/arena.js';
import { budgetOf, bytesIn, type MemorySize } from '../compute/budget.js';
import { Machine, type MachineOptions } from '../compute/machine.js';
import { Interrupted } from '../compute/pacer.js';
import type { Problem } from '../problem/problem.js';
import { exactSnapshot } from './backend.js';
import { loadWhole } from './cpu/load.js';
import type { Loaded, PassProgress } from './host.js';
import { checkSize, layoutOf } from './layout.js';
import type { BackendOptions } from './select.js';
import { chooseMapping, columnMoments, loadRows } from './survey.js';

export { checkSize, type Loaded, loadWhole };

export interface LoadOptions {
  memory?: MemorySize;
  onRead?: (progress: PassProgress) => void;
  /** Set if single rows will be drawn at random, which a source cannot serve. */
  drawsRows?: boolean;
  /** Set if folds will be solved on the matrix. */
  hasFolds?: boolean;
}

/** Loads a problem whole, in shards or as a stream, as its size and the budget demand. */
export async function load(machine: Machine, problem: Problem, options: LoadOptions = {}): Promise<Loaded> {
  const { memory, hasFolds, onRead } = options;
  // The default is only a guess at what the machine has, and no reason to refuse.
  checkSize({ ...problem, hasFolds }, bytesIn(memory));
  const layout = layoutOf({ ...problem, hasFolds }, budgetOf(memory));
  const loaded = await (layout.kind === 'whole'
    ? loadWhole(machine, problem, { onRead })
    : (await import('./blocks/load.js')).loadBlocks(machine, problem, layout, options));
  machine.arena.allow(layout.working);
  return loaded;
}

/** Loads a problem and hands it to `use`, which then owns its machine, unless it throws. */
export async function withLoaded<T>(
  problem: Problem,
  options: MachineOptions & BackendOptions & LoadOptions,
  use: (loaded: Loaded) => Promise<T>,
): Promise<T> {
  options.signal?.throwIfAborted();
  const machine = await Machine.open(options);
  try {
    return await use(await load(machine, problem, options));
  } catch (error) {
    machine.close();
    throw error instanceof Interrupted ? options.signal?.reason : error;
  }
}

/**
 * The problem with other row weights, on the matrix that is loaded already. That stays as it is, so what `standardize`
 * would multiply its columns by is only returned.
 */
export async function reweigh(
  { host, mapping }: Loaded,
  problem: Problem,
): Promise<{ loaded: Loaded; scales?: Float64Array }> {
  const scope = new Scope(host.machine.arena);
  const { rows, point, derivatives, loss } = await loadRows(host.machine, scope, problem, host.rows);
  const found = await host.survey(rows, derivatives);
  const scales = problem.standardize ? (await chooseMapping(problem, host, rows, found))?.scale : undefined;
  const own = host.withRows(scope, rows, columnMoments(found, problem.intercept));
  return { loaded: { host: own, origin: exactSnapshot(point, loss, found.gradient, derivatives), mapping }, scales };
}
