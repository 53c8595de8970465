import { Machine, type MachineOptions } from '../compute/machine.js';
import { Interrupted } from '../compute/pacer.js';
import type { Problem } from '../problem/problem.js';
import { checkSize, type Loaded, load, reweigh } from './cpu/load.js';
import type { BackendOptions } from './select.js';

export { checkSize, type Loaded, load, reweigh };

/** Loads a problem and hands it to `use`, which then owns its machine, unless it throws. */
export async function withLoaded<T>(
  problem: Problem,
  options: MachineOptions & BackendOptions,
  use: (loaded: Loaded) => Promise<T>,
): Promise<T> {
  options.signal?.throwIfAborted();
  checkSize(problem);
  const machine = await Machine.open(options);
  try {
    return await use(await load(machine, problem));
  } catch (error) {
    machine.close();
    throw error instanceof Interrupted ? options.signal?.reason : error;
  }
}
