import type { TracePoint } from '../../src/solvers/report.js';

const EVERY_MS = 100;

/** Gathers each runner's snapshots, which may come by the thousand, and shows them a few times a second. */
export function tracing(show: (traces: TracePoint[][]) => void) {
  const traces: TracePoint[][] = [];
  let timer: number | undefined;
  const flush = () => {
    clearTimeout(timer);
    timer = undefined;
    show(traces.map((trace) => trace.slice()));
  };
  const add = (runner: number, point: TracePoint) => {
    traces[runner] ??= [];
    traces[runner].push(point);
    timer ??= window.setTimeout(flush, EVERY_MS);
  };
  return { add, flush };
}
