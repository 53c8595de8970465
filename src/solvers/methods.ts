import type { Snapshot } from '../backends/backend.js';
import { algorithm1 } from './algorithm1.js';
import { solveAuto } from './auto/solve.js';
import { acceleratedGradient } from './paper/afg.js';
import { Monitor } from './paper/monitor.js';
import { chooseParameters } from './paper/parameters.js';
import { openingPass, stochasticGradient } from './paper/sgd.js';
import type { Method } from './report.js';
import type { Instance, Outcome, Run } from './run.js';

/** Minimizes from a feasible snapshot. It offers its points to `run` as it goes, since an abort ends it at any await. */
export type Solver = (instance: Instance, run: Run, start: Snapshot) => Promise<Outcome>;

/** A method of the paper: these loops, one after the other, under one monitor. */
function monitored(...loops: (typeof algorithm1)[]): Solver {
  return async (instance, run, start) => {
    run.route.add(run.settings.method);
    const parameters = await chooseParameters(instance.backend, run);
    const monitor = await Monitor.open(instance, run, start, parameters);
    for (const loop of loops) await loop(monitor, parameters);
    return monitor.finish();
  };
}

export const solvers: Record<Method, Solver> = {
  auto: solveAuto,
  vrpsg: monitored(algorithm1),
  'prox-svrg': monitored(algorithm1),
  vrpsg2: monitored(openingPass, algorithm1),
  sgd: monitored(stochasticGradient),
  afg: monitored(acceleratedGradient),
};
