// What a backend must compute, in plain float64 loops over a problem's `table`.
import { gather, scatter } from '../../src/linalg/vector.js';
import { withIntercept } from '../../src/problem/problem.js';

export class Oracle {
  constructor(problem, { device, machine } = {}) {
    this.problem = problem;
    this.tiles = device?.tiles;
    this.machine = machine;
    this.cols = problem.X.cols;
    this.rows = problem;
    this.totalWeight = problem.weights.reduce((sum, weight) => sum + weight, 0);
  }

  /** Adds scale · share · ∇lossᵢ to `gradient`, and returns scale · share · lossᵢ. */
  addRow(i, point, scale, gradient) {
    const { table, outputs, loss, targets, weights } = this.problem;
    const row = [...table[i], 1];
    const z = new Float64Array(outputs).map((_, c) => row.reduce((sum, x, j) => sum + x * point[j * outputs + c], 0));
    const factor = (scale * weights[i]) / this.totalWeight;
    const value = loss.evaluate(z, targets.subarray(i * outputs), 0, outputs);
    for (let v = 0; v < gradient.length; v++) gradient[v] += factor * z[v % outputs] * row[Math.floor(v / outputs)];
    return factor * value;
  }

  snapshot(point) {
    const gradient = new Float64Array(point.length);
    const loss = this.problem.table.reduce((sum, _, i) => sum + this.addRow(i, point, 1, gradient), 0);
    return { point, loss, gradient };
  }

  minibatchGradient({ snapshot, features }, local, { units, scales, tiled }, out) {
    const { outputs, X } = this.problem;
    const places = withIntercept(features, X.cols);
    const point = scatter(local, places, outputs, snapshot.point.slice());
    const gradient = snapshot.gradient.slice();
    for (const [k, unit] of units.entries()) {
      const rows = tiled ? this.tiles.rows.subarray(unit * this.tiles.size, (unit + 1) * this.tiles.size) : [unit];
      for (const i of rows.filter((row) => row >= 0)) {
        this.addRow(i, point, scales[k], gradient);
        this.addRow(i, snapshot.point, -scales[k], gradient);
      }
    }
    gather(gradient, places, outputs, out);
  }
}
