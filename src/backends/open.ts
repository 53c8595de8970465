import { Scope } from '../compute/arena.js';
import { budgetOf, type MemorySize } from '../compute/budget.js';
import { Machine, type MachineOptions } from '../compute/machine.js';
import { Interrupted } from '../compute/pacer.js';
import type { Problem } from '../problem/problem.js';
import { exactSnapshot } from './backend.js';
import { loadWhole } from './cpu/load.js';
import type { Loaded, PassProgress } from './host.js';
import { checkSize, type Layout, layoutOf } from './layout.js';
import type { BackendOptions } from './select.js';
import { chooseMapping, columnMoments, loadRows } from './survey.js';

export { checkSize, type Loaded, loadWhole };

export interface LoadOptions {
  memory?: MemorySize;
  onRead?: (progress: PassProgress) => void;
  /** Set if single rows will be drawn at random, which a source cannot serve. */
  drawsRows?: boolean;
  /** Overrules `memory`, so that a small problem can be measured and tested in any layout. Not an option. */
  layout?: Layout;
}

/** Loads a problem whole, in shards or as a stream, as its size and the budget demand. */
export async function load(machine: Machine, problem: Problem, options: LoadOptions = {}): Promise<Loaded> {
  const { memory, drawsRows, onRead } = options;
  const budget = drawsRows && memory === undefined ? Infinity : budgetOf(memory);
  checkSize(problem, budget);
  const layout = options.layout ?? layoutOf(problem, budget);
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
  const { rows, point, derivatives, loss } = await loadRows(host.machine, scope, problem);
  const found = await host.survey(rows, derivatives);
  const scales = problem.standardize ? (await chooseMapping(problem, host, rows, found))?.scale : undefined;
  const own = host.withRows(scope, rows, columnMoments(found, problem.intercept));
  return { loaded: { host: own, origin: exactSnapshot(point, loss, found.gradient, derivatives), mapping }, scales };
}
