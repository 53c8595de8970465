// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
// What `svrg devices --check` and the workbench run: small jobs that between them dispatch every shader. Each is audited as
// any fit is, and must end on the device, at the CPU's answer.
import { adapterName, isSoftware, leaseDevice } from '../backends/webgpu/device.js';
import { plantedClasses, plantedProblem } from '../data/planted.js';
import { fit } from './fit.js';
import type { CvOptions, FitOptions } from './options/options.js';
import { cv } from './tuning/cv.js';

const [ROWS, COLS] = [300, 9];
/** Relative: in an objective, and in a held-out score, whose folds stop early. */
const ALLOWED = { fit: 2e-6, cv: 5e-3 };
const MOST_PASSES = 1000;

export interface Check {
  name: string;
  passed: boolean;
  /** From the CPU's answer, relatively. Null if the job failed. */
  difference: number | null;
  fault?: string;
}

export interface DeviceCheck {
  /** Null if there is none, and then `absence` says why. */
  adapter: { name: string; vendor: string; architecture: string; software: boolean } | null;
  absence?: string;
  passed: boolean;
  checks: Check[];
}

type Job = [name: string, data: Parameters<typeof fit>[0], options: FitOptions & CvOptions];

function jobs(): Job[] {
  const { X, y: kinds } = plantedClasses(ROWS, COLS, 3);
  const float64 = { ...X, values: Float64Array.from(X.values) };
  const text = plantedProblem({ rows: ROWS, cols: 40, perRow: 5, planted: 6, target: 'labels', seed: 1 });
  const numbers = kinds.map((kind, row) => X.values[row * COLS] + kind + Math.cos(row));
  const [counts, signs] = [numbers.map((y) => Math.round(Math.exp(y / 3))), kinds.map(Math.sign)];
  const offsets = kinds.map((_, row) => Math.sin(row) / 4);
  const path = { values: [0.03, 0.01] };
  return [
    ['vrpsg, dense least squares in the l1 ball', { X: float64, y: numbers }, { l1Ball: 1, method: 'vrpsg' }],
    ['vrpsg2, sparse logistic lasso', text, { l1: 0.03, method: 'vrpsg2' }],
    ['epochs, dense logistic lasso', { X, y: signs }, { loss: 'logistic', l1: 0.01 }],
    ['epochs, sparse squared hinge', text, { loss: 'squared-hinge', l1: 0.01 }],
    ['epochs, softmax in groups', { X, y: kinds }, { loss: 'softmax', l1Inf: 0.01 }],
    ['epochs, Poisson with offsets', { X, y: counts, offsets }, { loss: 'poisson', l1: 0.01 }],
    ['epochs, Huber', { X, y: numbers }, { loss: 'huber', l1: 0.01 }],
    ['batch, dense softmax', { X, y: kinds }, { loss: 'softmax', l2: 0.01 }],
    ['batch, sparse squared hinge', { X: text.X, y: kinds }, { loss: 'squared-hinge', l2: 0.01 }],
    ['folds, dense logistic lasso', { X, y: signs }, { loss: 'logistic', ...path }],
    ['folds, sparse lasso', { X: text.X, y: numbers }, path],
    ['folds, Poisson with offsets', { X, y: counts, offsets }, { loss: 'poisson', ...path }],
    ['folds, Huber', { X, y: numbers }, { loss: 'huber', ...path }],
  ];
}

async function check([name, data, options]: Job, device: GPUDevice, signal?: AbortSignal): Promise<Check> {
  const [train, allowed] = options.values ? [cv, ALLOWED.cv] : [fit, ALLOWED.fit];
  const cpu = await train(data, { ...options, method: 'auto', backend: 'cpu', signal });
  try {
    const gpu = await train(data, { ...options, backend: 'webgpu', device, maxPasses: MOST_PASSES, signal });
    const [expected, found] = [cpu, gpu].map((model) => model.cv?.means[1] ?? model.report.objective);
    const difference = Math.abs(found / expected - 1);
    const { warnings, converged, epochs, route } = gpu.report;
    const fault =
      warnings.find((warning) => !cpu.report.warnings.includes(warning) && (!converged || warning.includes('CPU'))) ??
      (name.startsWith('batch') && epochs > 0 ? 'its Newton steps made no progress' : undefined) ??
      (gpu.cv && !route?.includes('batches') ? 'its folds did not run as batches' : undefined) ??
      (difference <= allowed ? undefined : "its answer is not the CPU's");
    return { name, passed: !fault, difference, fault };
  } catch (error) {
    signal?.throwIfAborted();
    const { message, cause } = error as Error;
    return { name, passed: false, difference: null, fault: cause instanceof Error ? cause.message : message };
  }
}

/** On `device`, or else on the adapter that a fit would use. */
export async function checkDevice({
  device: given,
  signal,
  onCheck,
}: {
  device?: GPUDevice;
  signal?: AbortSignal;
  onCheck?: (name: string) => void;
} = {}): Promise<DeviceCheck> {
  const lease = given ? { device: given, release() {} } : await leaseDevice();
  if ('cause' in lease) return { adapter: null, absence: `${lease.cause}. ${lease.advice}`, passed: false, checks: [] };
  const checks: Check[] = [];
  const info = lease.device.adapterInfo;
  try {
    for (const job of jobs()) {
      onCheck?.(job[0]);
      checks.push(await check(job, lease.device, signal));
    }
  } finally {
    lease.release();
  }
  const [name, software] = [adapterName(info), isSoftware(info)];
  const adapter = { name, vendor: info?.vendor ?? '', architecture: info?.architecture ?? '', software };
  return { adapter, passed: checks.every(({ passed }) => passed), checks };
}

/** For a bug report. `runtime` names svrg's version and what it runs in. */
export function checkReport({ adapter, absence, checks }: DeviceCheck, runtime: string): string[] {
  if (!adapter) return [runtime, `Nothing was checked: ${absence}.`];
  const failed = checks.filter(({ passed }) => !passed).length;
  const width = Math.max(...checks.map(({ name }) => name.length));
  return [
    runtime,
    `WebGPU: ${adapter.name} (${adapter.vendor} ${adapter.architecture}, ${adapter.software ? 'a software adapter' : 'hardware'})`,
    ...checks.map(({ name, passed, difference, fault }) => {
      const detail = fault ?? `differs by ${difference?.toExponential(0)}`;
      return `  ${passed ? 'ok    ' : 'FAILED'}  ${name.padEnd(width)}  ${detail}`;
    }),
    failed ? `${failed} of ${checks.length} checks failed.` : `All ${checks.length} checks agree with the CPU.`,
  ];
}
