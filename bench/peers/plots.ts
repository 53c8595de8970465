// Time against error. Each point is a whole fit at some tolerance, for svrg as for the peers.
import * as Plot from '@observablehq/plot';
import { type Figure, writeFigure } from '../support/figure.js';
import { progress } from '../support/print.js';
import { TARGET_ERROR } from '../support/score.js';
import type { Task } from './cases.js';
import { type Measurement, measureSvrg } from './ours.js';
import type { Peer } from './peers.js';
import type { Outcome } from './report.js';
import { measurePeer } from './theirs.js';

const OUR_RUNS = { 'svrg, all threads': {}, 'svrg, 1 thread': { threads: 1 } };
const OUR_TOLERANCES = [0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-6];
/** Smaller errors are drawn here, since the optimum is proved to no more. */
const LEAST_ERROR = 1e-8;
const PANELS_ACROSS = 3;
const FIGURE_WIDTH = 900;

type Panel = Figure['panels'][number];
type Point = Measurement & { solver: string };

async function measureCurves(task: Task, { optima, theirs }: Outcome): Promise<Point[]> {
  const points: Point[] = [];
  for (const [solver, options] of Object.entries(OUR_RUNS)) {
    for (const tol of OUR_TOLERANCES) {
      const { seconds, error } = await measureSvrg(task, optima, { ...options, tol });
      points.push({ solver, seconds, error });
    }
  }
  for (const result of theirs) {
    const looser = result.setting.ladder.filter(({ error }) => error > TARGET_ERROR).map(({ tolerance }) => tolerance);
    const curve = [...(await measurePeer(task, optima, result, looser, 1)), result.measurement ?? []].flat();
    points.push(...curve.map((measurement) => ({ ...measurement, solver: result.peer.name })));
  }
  return points;
}

export async function measurePanel(task: Task, outcome: Outcome): Promise<Panel> {
  progress(`${task.name}: timing looser tolerances`);
  const points = await measureCurves(task, outcome);
  const place = { x: (p: Point) => 1000 * p.seconds, y: (p: Point) => Math.min(1, Math.max(p.error, LEAST_ERROR)) };
  return {
    title: task.name,
    plot: {
      marginLeft: 52,
      marginBottom: 40,
      x: { type: 'log', label: 'milliseconds', labelAnchor: 'center', labelArrow: false, ticks: 3, inset: 8 },
      y: {
        type: 'log',
        domain: [LEAST_ERROR, 1],
        ticks: [1e-8, 1e-6, 1e-4, 1e-2, 1],
        tickFormat: (error: number) => error.toExponential(),
        label: 'relative error',
        labelAnchor: 'center',
        labelArrow: false,
        grid: true,
        inset: 6,
      },
      marks: [
        Plot.ruleY([TARGET_ERROR], { strokeDasharray: '3 3' }),
        Plot.line(points, { ...place, stroke: 'solver' }),
        Plot.dot(points, { ...place, fill: 'solver', r: 2.5 }),
      ],
    },
  };
}

/** A few panels to a file. */
export function writePlots(suite: string, panels: Panel[], peers: Peer[]): void {
  for (let first = 0; first < panels.length; first += PANELS_ACROSS) {
    const path = `docs/figures/peers-${suite}-${1 + first / PANELS_ACROSS}.svg`;
    const shown = panels.slice(first, first + PANELS_ACROSS);
    writeFigure(path, {
      description: `Relative objective error against time on ${shown.map(({ title }) => title).join(', ')}`,
      series: [...Object.keys(OUR_RUNS), ...peers.map((peer) => peer.name)],
      panels: shown,
      panelWidth: FIGURE_WIDTH / shown.length,
    });
    progress(`wrote ${path}`);
  }
}
