// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
// The paper's method in `svrg bench`: single rows on the CPU, against the minibatches that a device chooses.
import { Meter } from '../backends/webgpu/meter.js';
import { plantedProblem } from '../data/planted.js';
import { duration, figure } from '../messages/figures.js';
import { count } from '../messages/wording.js';
import { fit } from '../model/fit.js';
import type { SolverOptions } from '../model/options/options.js';
import { columns } from './layout.js';

const SHAPE = { cols: 2000, perRow: 40, planted: 100, target: 'labels', seed: 1 } as const;
const PROBLEM = { method: 'vrpsg', loss: 'logistic', l1Ball: 10, normalizeRows: true } as const;

interface PaperRun {
  seconds: number;
  passes: number;
  converged: boolean;
  batch: number;
  step: number;
}

export interface PaperTimes {
  rows: number;
  cpu: PaperRun;
  webgpu?: PaperRun & { dispatches: number; readbacks: number };
}

export const paperBytes = (rows: number): number => 8 * SHAPE.perRow * rows;

export async function timePaper(rows: number, device?: GPUDevice): Promise<PaperTimes> {
  const { X, y } = plantedProblem({ rows, ...SHAPE });
  const run = async (where: SolverOptions): Promise<PaperRun> => {
    const { seconds, passes, converged, parameters } = (await fit({ X, y }, { ...PROBLEM, ...where })).report;
    const { batch = 1, step = 0 } = parameters ?? {};
    return { seconds, passes, converged, batch, step };
  };
  const cpu = await run({ backend: 'cpu' });
  if (!device) return { rows, cpu };
  const meter = new Meter(device);
  const onDevice = await run({ backend: 'webgpu', device: meter.device });
  const { dispatches, readbacks } = meter.counts;
  return { rows, cpu, webgpu: { ...onDevice, dispatches, readbacks } };
}

export function paperSummary(paper: PaperTimes[], isSoftware: boolean): string[] {
  const cells = ({ seconds, converged, passes, batch, step }: PaperRun) => [
    converged ? duration(seconds) : 'not reached',
    figure(passes, 3),
    count(batch),
    figure(step, 3),
  ];
  const device = isSoftware ? 'webgpu (software)' : 'webgpu';
  const lines = paper.flatMap(({ rows, cpu, webgpu }) => [
    [count(rows), 'cpu', ...cells(cpu), '', ''],
    ...(webgpu ? [['', device, ...cells(webgpu), count(webgpu.dispatches), count(webgpu.readbacks)]] : []),
  ]);
  return [
    `vrpsg, logistic regression in the l1 ball, sparse, ${SHAPE.cols} columns`,
    ...columns(
      [['rows', 'backend', 'time', 'passes', 'batch', 'step', 'dispatches', 'readbacks'], ...lines],
      'rlrrrrrr',
    ),
    '',
  ];
}
