// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
// The heavy jobs of `svrg bench`, in which one upload serves many columns. They are where a GPU can gain.
import { Meter } from '../backends/webgpu/meter.js';
import { plantedClasses } from '../data/planted.js';
import { duration, figure } from '../messages/figures.js';
import { count } from '../messages/wording.js';
import { fit } from '../model/fit.js';
import type { SolverOptions } from '../model/options/options.js';
import { cv } from '../model/tuning/cv.js';
import { columns } from './layout.js';

type Data = ReturnType<typeof plantedClasses>;

const COLUMNS = 64;
export const JOBS = {
  'softmax with 32 classes': {
    classes: 32,
    run: (data: Data, where: SolverOptions) => fit(data, { l2: 1e-3, ...where }),
  },
  '5-fold cv of 16 values': {
    classes: 2,
    run: (data: Data, where: SolverOptions) => cv(data, { points: 16, minRatio: 0.01, ...where }),
  },
};

export interface JobTimes {
  job: keyof typeof JOBS;
  rows: number;
  cols: number;
  cpu: { seconds: number };
  webgpu?: { seconds: number; converged: boolean; readbacks: number; dispatches: number };
}

export const jobBytes = (rows: number): number => 4 * COLUMNS * rows;

export async function timeJob(job: keyof typeof JOBS, rows: number, device?: GPUDevice): Promise<JobTimes> {
  const { classes, run } = JOBS[job];
  const data = plantedClasses(rows, COLUMNS, classes);
  const timed = async (where: SolverOptions) => {
    const started = performance.now();
    const { converged } = (await run(data, where)).report;
    return { seconds: (performance.now() - started) / 1000, converged };
  };
  const times = { job, rows, cols: COLUMNS, cpu: await timed({ backend: 'cpu' }) };
  if (!device) return times;
  const meter = new Meter(device);
  const onDevice = await timed({ backend: 'webgpu', device: meter.device });
  const { readbacks, dispatches } = meter.counts;
  return { ...times, webgpu: { ...onDevice, readbacks, dispatches } };
}

export function jobsSummary(jobs: JobTimes[]): string[] {
  return Object.keys(JOBS).flatMap((name) => {
    const rows = jobs
      .filter(({ job }) => job === name)
      .map(({ rows, cpu, webgpu }) => [
        count(rows),
        duration(cpu.seconds),
        ...(webgpu
          ? [
              webgpu.converged ? duration(webgpu.seconds) : 'not reached',
              `${figure(cpu.seconds / webgpu.seconds, 2)}×`,
              count(webgpu.dispatches),
              count(webgpu.readbacks),
            ]
          : ['', '', '', '']),
      ]);
    return [
      `${name}, dense, ${COLUMNS} columns`,
      ...columns([['rows', 'cpu', 'webgpu', 'gain', 'dispatches', 'readbacks'], ...rows], 'rrrrrr'),
      '',
    ];
  });
}
