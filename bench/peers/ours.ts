import { denseWeights, type FitOptions, type Model, svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import { retrieve } from '../support/datasets.js';
import { pairedMedians, timed, VERY_LONG_SECONDS, warmMedian } from '../support/timing.js';
import type { Task } from './cases.js';
import { type Optimum, type Solver, worstError } from './optimum.js';

export interface Measurement {
  seconds: number;
  error: number;
}

export interface OurResult {
  /** The first call in a process, on all threads. */
  cold: Measurement;
  allThreads: Measurement;
  oneThread: Measurement;
  converged: boolean;
  /** The most at any λ. */
  nonzeros: number;
}

type Tuning = Pick<FitOptions, 'tol' | 'maxPasses' | 'threads'>;

/** On the defaults, but for the problem itself and `options`. */
async function solve({ data, loss, lambdas }: Task, options: Tuning): Promise<Model[]> {
  const common = { loss, intercept: false, ...options };
  if (lambdas.length === 1) return [await svrg.fit(data, { ...common, l1: lambdas[0] })];
  return (await svrg.path(data, { ...common, over: 'l1', values: lambdas })).models;
}

const weightsOf = (task: Task, models: Model[]) => models.map((model) => denseWeights(model, task.stored.cols));

/** Ever tighter fits, as candidates for the optimum. */
export function exactSvrg(task: Task): Solver[] {
  return [1e-10, 1e-13].map((tol) => async () => weightsOf(task, await solve(task, { tol, maxPasses: 500 })));
}

/** A call to time, and what its last run gave. */
function contestant(task: Task, optima: Optimum[], options: Tuning) {
  let models: Model[] = [];
  return {
    call: timed(async () => {
      models = await solve(task, options);
    }),
    result: (seconds: number) => ({
      seconds,
      error: worstError(task, optima, weightsOf(task, models)),
      converged: models.every((model) => model.report.converged),
      nonzeros: Math.max(...models.map((model) => model.weights[0].indices.length)),
    }),
  };
}

export async function measureSvrg(task: Task, optima: Optimum[], options: Tuning): Promise<Measurement> {
  const { call, result } = contestant(task, optima, options);
  return result(await warmMedian(call, 1));
}

export const timeSvrg = inFreshProcess(
  'svrg',
  async ({ optima, runs, ...rest }: Omit<Task, 'data'> & { optima: Optimum[]; runs?: number }): Promise<OurResult> => {
    const task = { ...rest, data: retrieve(rest.stored) };
    const [first, all, one] = [{}, {}, { threads: 1 }].map((options) => contestant(task, optima, options));
    const coldSeconds = await first.call();
    const seconds = await pairedMedians(all.call, one.call, runs ?? (coldSeconds > VERY_LONG_SECONDS ? 1 : 3));
    const [cold, allThreads, oneThread] = [first.result(coldSeconds), all.result(seconds[0]), one.result(seconds[1])];
    const converged = cold.converged && allThreads.converged && oneThread.converged;
    return { cold, allThreads, oneThread, converged, nonzeros: cold.nonzeros };
  },
);
