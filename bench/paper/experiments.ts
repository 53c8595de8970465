// The paper's four experiments, as mean errors against passes.
import { Penalty } from '../../src/problem/penalty.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import type { Settings } from '../../src/solvers/report.js';
import { SmoothSession } from '../../src/solvers/smooth-session.js';
import { type Smoothness, smoothnessOf } from '../../src/solvers/theory.js';
import { progress } from '../support/print.js';
import { paperProblem, RADIUS, type SetName } from './data.js';

/** Enough for every run to have a snapshot at 30 passes or later. */
export const PASSES = 33;
/** The optimum is known no better than this, so smaller errors are shown as this. */
export const FLOOR = 1e-13;

/** How a run differs from `vrpsg` as it is by default. `rows` is m/n, and `boldness` is η · L_P. */
interface Variant extends Partial<Pick<Settings, 'method' | 'sampling' | 'step'>> {
  rows?: number;
  boldness?: number;
}

export interface Experiment {
  name: string;
  description: string;
  series: Record<string, Variant>;
}

const each = (values: number[], entry: (value: number) => [string, Variant]) => Object.fromEntries(values.map(entry));

export const EXPERIMENTS: Experiment[] = [
  {
    name: 'methods',
    description: 'The error of each method against passes',
    series: {
      VRPSG: {},
      VRPSG2: { method: 'vrpsg2' },
      AFG: { method: 'afg' },
      ...each([5, 1, 0.2, 0.04], (step) => [`SGD η₀ = ${step}`, { method: 'sgd', step }]),
    },
  },
  {
    name: 'sampling',
    description: 'The error of VRPSG against passes, for each sampling',
    series: { 'in proportion to Lᵢ': {}, uniform: { sampling: 'uniform' } },
  },
  {
    name: 'inner',
    description: 'The error of VRPSG against passes, for each length m of an epoch',
    series: each([0.1, 0.5, 1, 2, 5], (rows) => (rows === 1 ? ['m = n', {}] : [`m = ${rows}n`, { rows }])),
  },
  {
    name: 'step',
    description: 'The error of VRPSG against passes, for each step size',
    series: each([0.2, 1, 5, 25], (boldness) => [`η = ${boldness}/Lₚ`, boldness === 1 ? {} : { boldness }]),
  },
];

export type Curve = { passes: number; error: number }[];

export interface Results {
  name: SetName;
  rows: number;
  cols: number;
  smoothness: Smoothness;
  optimum: number;
  /** The duality gap that certifies `optimum`. */
  gap: number | null;
  /** By the name of the series. */
  curves: Record<string, Curve>;
}

/** A run that has ended early keeps its last error. */
function meanCurve(curves: Curve[]): Curve {
  const longest = curves.reduce((a, b) => (b.length > a.length ? b : a));
  return longest.map(({ passes }, k) => {
    const errors = curves.map((curve) => curve[Math.min(k, curve.length - 1)].error);
    return { passes, error: Math.max(errors.reduce((a, b) => a + b) / errors.length, FLOOR) };
  });
}

export async function runExperiments(name: SetName, seeds: number): Promise<Results> {
  const problem = await paperProblem(name);
  const { rows, cols } = problem.X;
  const smoothness = await smoothnessOf(problem);
  const session = await SmoothSession.open(problem, { backend: 'cpu', threads: 1 });
  const solve = async (settings: Partial<Settings>) => {
    const defaults = { method: 'vrpsg', tol: FLOOR, maxPasses: PASSES, seed: 0, trace: true } as const;
    return (await session.solve(new Penalty(l1Ball(RADIUS)), { ...defaults, ...settings })).report;
  };
  const { objective: optimum, gap } = await solve({ method: 'auto', maxPasses: 10_000 });

  async function curveOf({ rows: length = 1, boldness, ...settings }: Variant): Promise<Curve> {
    const step = boldness === undefined ? settings.step : boldness / smoothness.lP;
    const curves: Curve[] = [];
    for (let seed = 0; seed < (settings.method === 'afg' ? 1 : seeds); seed++) {
      const { trace = [] } = await solve({ ...settings, step, inner: Math.round(length * rows), seed });
      curves.push(trace.map(({ passes, objective }) => ({ passes, error: objective - optimum })));
    }
    return meanCurve(curves);
  }

  const byVariant = new Map<string, Curve>();
  const curves: Results['curves'] = {};
  for (const [label, variant] of EXPERIMENTS.flatMap(({ series }) => Object.entries(series))) {
    progress(`${name}: ${label}`);
    const key = JSON.stringify(variant);
    curves[label] = byVariant.get(key) ?? (await curveOf(variant));
    byVariant.set(key, curves[label]);
  }
  session.close();
  return { name, rows, cols, smoothness, optimum, gap, curves };
}
