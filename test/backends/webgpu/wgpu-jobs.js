// Run by Deno. Between them these jobs dispatch every kernel.
import { cv, fit } from '../../../dist/browser/index.js';

const [rows, cols] = [300, 9];
const values = new Float64Array(rows * cols).map((_, at) => (at % 7 < 2 ? 0 : Math.sin(at * at)));
const indptr = new Int32Array(rows + 1).map((_, row) => row * cols);
const layouts = {
  dense: { rows, cols, values },
  float32: { rows, cols, values: Float32Array.from(values) },
  sparse: { rows, cols, values, indptr, indices: Int32Array.from(values, (_, at) => at % cols) },
};
const numbers = Array.from({ length: rows }, (_, row) => values[row * cols] - values[row * cols + 1] + Math.cos(row));
const [signs, classes] = [numbers.map((y) => y > 0), numbers.map((y) => `class ${Math.round(y / 1.5)}`)];

const JOBS = [
  ['dense', numbers, { l1Ball: 1 }],
  ['float32', signs, { l1: 0.01 }],
  ['sparse', signs, { l1: 0.01 }],
  ['sparse', signs, { loss: 'squared-hinge', l1: 0.01 }],
  ['dense', classes, { l1Inf: 0.01 }],
  ['dense', classes, { l2: 0.01 }],
  ['sparse', classes, { l1: 0.01 }],
  ['dense', classes, { loss: 'squared-hinge', l2: 0.01 }],
  ['dense', signs, { values: [0.03, 0.01] }],
  ['sparse', numbers, { values: [0.03, 0.01] }],
  ['float32', classes, { over: 'l2', values: [0.3, 0.1] }],
];

const results = [];
for (const [layout, y, options] of JOBS) {
  const call = options.values ? cv : fit;
  const run = (backend) => call({ X: layouts[layout], y }, { ...options, backend });
  const [cpu, gpu] = [await run('cpu'), await run('webgpu')];
  const [expected, found] = [cpu, gpu].map((model) => model.cv?.means[1] ?? model.report.objective);
  const { converged, backend, warnings } = gpu.report;
  results.push({
    name: `${call.name}, ${layout}, ${JSON.stringify(options)}`,
    error: Math.abs(found / expected - 1),
    converged,
    backend,
    warnings: warnings.filter((warning) => !warning.includes('still improving')),
  });
}
console.log(JSON.stringify(results));
