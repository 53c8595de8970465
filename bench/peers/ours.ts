import { denseWeights, type FitOptions, type Model, svrg } from '../support/built.js';
import { inFreshProcess } from '../support/child.js';
import { retrieve } from '../support/datasets.js';
import { timed, warmMedian } from '../support/timing.js';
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

/** Scores the models of the last call. */
export async function measureSvrg(task: Task, optima: Optimum[], options: Tuning, statistic = warmMedian) {
  let models: Model[] = [];
  const seconds = await statistic(
    timed(async () => {
      models = await solve(task, options);
    }),
  );
  return { seconds, error: worstError(task, optima, weightsOf(task, models)), models };
}

export const timeSvrg = inFreshProcess(
  'svrg',
  async ({ optima, runs, ...rest }: Omit<Task, 'data'> & { optima: Optimum[]; runs?: number }): Promise<OurResult> => {
    const task = { ...rest, data: retrieve(rest.stored) };
    const cold = await measureSvrg(task, optima, {}, (call) => call());
    const warm = (options: Tuning) => measureSvrg(task, optima, options, (call) => warmMedian(call, runs));
    const allThreads = await warm({});
    const oneThread = await warm({ threads: 1 });
    const converged = [cold, allThreads, oneThread].every(({ models }) => models.every((m) => m.report.converged));
    const nonzeros = Math.max(...cold.models.map((model) => model.weights[0].indices.length));
    return { cold, allThreads, oneThread, converged, nonzeros };
  },
);
