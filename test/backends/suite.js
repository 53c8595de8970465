// The one suite for every backend. It needs neither Node nor a test runner, so that it runs in a browser as it is.
import { columnsOf } from '../../src/backends/backend.js';
import { withLoaded } from '../../src/backends/open.js';
import { chooseBackend } from '../../src/backends/select.js';
import { standIn } from '../../src/backends/webgpu/meter.js';
import { Random } from '../../src/data/random.js';
import { gather, range } from '../../src/linalg/vector.js';
import { Penalty } from '../../src/problem/penalty.js';
import { weightsOf, withIntercept } from '../../src/problem/problem.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import { separable } from '../../src/problem/regularizers/separable.js';
import { simplex } from '../../src/problem/regularizers/simplex.js';
import { innerSteps } from '../../src/solvers/inner-steps.js';
import { SmoothSession } from '../../src/solvers/smooth-session.js';
import { batchOperations } from './batch-operations.js';
import { blockOperations } from './block-operations.js';
import { Oracle } from './oracle.js';
import { awkwardProblem, pointNear } from './problems.js';

function check(holds, message) {
  if (!holds) throw new Error(message);
}

/** A device that reports tiny limits, and throws if they are passed. */
export function withTinyLimits(device, bytes = 4096, groups = 3) {
  const limits = { maxStorageBufferBindingSize: bytes, maxBufferSize: bytes, maxComputeWorkgroupsPerDimension: groups };
  const strictPass = (pass) =>
    standIn(pass, {
      dispatchWorkgroups(count) {
        check(count <= groups, `a dispatch of ${count} workgroups`);
        pass.dispatchWorkgroups(count);
      },
    });
  return standIn(device, {
    limits: standIn(device.limits, limits),
    createBuffer(descriptor) {
      check(descriptor.size <= bytes, `a buffer of ${descriptor.size} bytes`);
      return device.createBuffer(descriptor);
    },
    createCommandEncoder() {
      const encoder = device.createCommandEncoder();
      return standIn(encoder, { beginComputePass: () => strictPass(encoder.beginComputePass()) });
    },
  });
}

/** Runs `use` on the backend that `options` choose, at a point away from the origin. */
function withBackend(shape, options, use) {
  const problem = awkwardProblem(shape);
  return withLoaded(problem, options, async ({ host, origin }) => {
    const { backend } = await chooseBackend(host, origin, options);
    check(backend.name === options.backend, `the backend is ${backend.name}`);
    const random = new Random(2);
    const oracle = new Oracle(problem, backend);
    const near = (from, distance) => pointNear(problem, from, distance, random);
    const precision = backend.name === 'cpu' ? 1e-11 : 2e-5;
    /** The error must be small beside how far `expected` is from `base`. `power` of its size makes a value unitless. */
    const agree = (what, actual, expected, base, places, power) => {
      // Without an intercept, nothing reads its place in a gradient.
      const ofIntercept = Number(problem.intercept || power > 0);
      const size = (v) => problem.sizes[places[Math.floor(v / problem.outputs)]] ** power || ofIntercept;
      const largest = (other) => Math.max(...expected.map((value, v) => Math.abs(value - other[v]) * size(v)));
      const [error, change] = [largest(actual), largest(base)];
      check(change > 0 && error <= precision * change + 1e-14, `${what} is off by ${error} in a change of ${change}`);
    };
    try {
      await use({ problem, host, origin, backend, oracle, random, near, agree, precision });
      check(backend.name === options.backend, 'the host took over');
    } finally {
      backend.dispose();
    }
    host.machine.close();
  });
}

async function checkSnapshot({ backend, oracle, host, agree, precision }, point, anchor) {
  const [snapshot, expected] = [await backend.snapshot(point, { keep: anchor }), oracle.snapshot(point)];
  check(backend.name === 'cpu' || !snapshot.derivatives, 'the host took the snapshot');
  agree('the gradient', snapshot.gradient, expected.gradient, anchor.gradient, range(host.cols + 1), -1);
  const error = Math.abs(snapshot.loss - expected.loss);
  check(error <= snapshot.lossError + 1e-14 * expected.loss, `the loss is off by ${error}, not ${snapshot.lossError}`);
  check(error <= precision * Math.abs(expected.loss - anchor.loss) + 1e-13, `the loss is off by ${error}`);
  return snapshot;
}

/** Tiles if the backend has them and they are wanted, else rows. Some come twice. */
function drawsFor({ backend, host, random }, count, batch, wantsTiles) {
  const tiled = wantsTiles && backend.device !== undefined;
  const all = tiled ? backend.device.tiles.rows.length / backend.device.tiles.size : host.rows.count;
  const units = new Int32Array(count).map(() => random.below(all));
  return { units, scales: new Float64Array(count).map(() => ((0.5 + random.uniform()) * all) / batch), tiled };
}

const someFeatures = (cols) => range(cols).filter((j) => j % 3 !== 2);

async function gradients(context) {
  const { backend, origin, oracle, host, near, agree } = context;
  const { outputs } = host.rows;
  const first = await checkSnapshot(context, near(origin.point, 2), origin);
  for (const [features, tiles] of [
    [someFeatures(host.cols), true],
    [range(host.cols), false],
  ]) {
    const places = withIntercept(features, host.cols);
    const frame = { snapshot: first, features };
    const draws = drawsFor(context, 9, 9, tiles);
    const local = gather(near(first.point, 1), places, outputs);
    const [actual, expected] = [new Float64Array(local.length), new Float64Array(local.length)];
    // A newer snapshot, such as a rejected one, must not disturb the one that is kept.
    await backend.snapshot(near(first.point, 1), { keep: first });
    await backend.minibatchGradient(frame, local, draws, actual);
    oracle.minibatchGradient(frame, local, draws, expected);
    agree('the minibatch gradient', actual, expected, gather(first.gradient, places, outputs), places, -1);
  }
  // Next to an exact snapshot, the error is as small as the step.
  const anchor = await backend.snapshot(first.point, { exact: true });
  check(anchor.derivatives, 'an exact snapshot has no derivatives');
  for (const distance of [0.3, 1e-7]) await checkSnapshot(context, near(anchor.point, distance), anchor);
}

const perVariable = ({ sizes, outputs }, value) =>
  Float64Array.from({ length: sizes.length * outputs }, (_, v) => value(sizes[Math.floor(v / outputs)], v));

const PENALTIES = {
  'l1, l2 and a linear term': (problem) =>
    new Penalty(
      separable({ l1: perVariable(problem, (size) => 0.1 * size), lower: -Infinity, upper: Infinity }),
      0.1,
      perVariable(problem, (size, v) => 0.01 * size * Math.sin(v)),
    ),
  'a box with l1': (problem) =>
    new Penalty(
      separable({
        l1: 0.01,
        lower: perVariable(problem, (size, v) => (v % 4 === 0 ? 0.003 : -0.01) / size),
        upper: perVariable(problem, (size, v) => (v % 2 ? Infinity : 0.01 / size)),
      }),
    ),
  'the l1 ball': (problem) =>
    new Penalty(
      l1Ball(
        0.05,
        perVariable(problem, (size, v) => (v === 4 ? 0 : size)),
      ),
      0.01,
    ),
  'an l1 ball that is not reached': () => new Penalty(l1Ball(1e6)),
  'the simplex, which has no kernel': () => new Penalty(simplex(1e-6)),
};

/** `paper`: single rows, one step size and the mean of all iterates. Otherwise, an epoch as `auto` plans it. */
async function epoch(context, makePenalty, paper) {
  const { problem, backend, origin, oracle, host, near, agree } = context;
  const { cols } = host;
  const { outputs } = problem;
  const penalty = makePenalty(problem);
  const features = paper ? range(cols) : someFeatures(cols);
  const start = near(origin.point, 0.1);
  // A feasible start, at which the features that do not move are at rest.
  for (let v = 0; v < cols * outputs; v++) if (!features.includes(Math.floor(v / outputs))) start[v] = 0;
  penalty.regularizer.prox(weightsOf(start, outputs), paper ? 5 : perVariable(problem, (size) => 5 * size ** 2));
  const snapshot = await backend.snapshot(start);
  const [steps, batch] = paper ? [40, 1] : [12, 3];
  const stiffness = 3 * cols;
  const metric = perVariable(problem, (size) => stiffness * size ** 2);
  const plan = {
    snapshot,
    features,
    penalty: penalty.restrict(features, outputs, weightsOf(start, outputs)),
    metric: paper ? Math.max(...metric) : gather(metric, features, outputs),
    interceptMetric: problem.intercept ? stiffness : Infinity,
    centre: problem.intercept && !paper ? columnsOf(host, features).centre : undefined,
    draws: drawsFor(context, steps * batch, batch, !paper),
    batch,
    averageFrom: paper ? 0 : steps - 3,
    momentum: paper ? undefined : 0.6,
  };
  const [actual, expected] = [await innerSteps(backend, plan), await innerSteps(oracle, plan)];
  agree('the epoch', actual, expected, start, range(cols + 1), 1);
  const { lower, upper, budget } = penalty.regularizer.coordinates;
  const w = weightsOf(actual, outputs);
  for (const [v, value] of w.entries()) {
    const rests = [0, lower[v] ?? lower, upper[v] ?? upper].includes(expected[v]);
    check(!rests || value === expected[v], `weight ${v} is ${value}, not exactly ${expected[v]}`);
  }
  const norm = w.reduce((sum, value, v) => sum + (budget?.cost[v] ?? 1) * Math.abs(value), 0);
  check(!budget || norm <= budget.total * (1 + 1e-13), `the norm is ${norm}`);
}

async function solve(shape, options, penalty, tol) {
  const problem = awkwardProblem(shape);
  const session = await SmoothSession.open(problem, options);
  const { point, report } = await session.solve(penalty, { method: 'auto', tol, maxPasses: 2000, seed: 1 });
  session.close();
  const objective = new Oracle(problem).snapshot(point).loss + penalty.value(weightsOf(point, problem.outputs));
  check(report.backend === options.backend && report.converged, `it ended as ${JSON.stringify(report)}`);
  check(report.gap <= tol * objective, `the gap is ${report.gap}`);
  check(Math.abs(report.objective - objective) <= 1e-13 * objective, `the objective is not ${objective}`);
  return point;
}

/** Each takes the options that choose a backend, and throws if the backend is wrong. */
export const suite = {};

for (const sparse of [false, true]) {
  const layout = sparse ? 'sparse' : 'dense';
  const operations = (context) => (context.backend.device ? batchOperations : blockOperations)(context);
  const add = (name, shape, use) => {
    suite[`${layout}: ${name}`] = (options) => withBackend({ ...shape, sparse }, options, use);
  };
  for (const [loss, outputs] of [
    ['squared', 3],
    ['logistic', 1],
    ['squared-hinge', 1],
    ['softmax', 3],
  ]) {
    add(`the gradients of the ${loss} loss match the oracle`, { rows: 331, cols: 37, loss, outputs }, gradients);
    add(
      `the block operations under the ${loss} loss are the plain ones`,
      { rows: 203, cols: 21, loss, outputs },
      operations,
    );
  }
  add('block operations on many outputs', { rows: 150, cols: 19, loss: 'softmax', outputs: 10 }, operations);
  add('very long rows', { rows: 5, cols: 449, loss: 'squared', intercept: false }, gradients);
  add('very long columns', { rows: 2113, cols: 3, loss: 'logistic' }, gradients);
  add('one row more than a tile, and one column', { rows: 33, cols: 1, loss: 'logistic' }, gradients);
  add('columns beyond the range of float32', { rows: 64, cols: 31, loss: 'logistic', decades: 120 }, gradients);

  for (const [k, [name, penalty]] of Object.entries(PENALTIES).entries()) {
    const shape = k % 2 ? { loss: 'logistic' } : { loss: 'squared', outputs: 3 };
    add(`an epoch with ${name} is the plain loop's`, { ...shape, rows: 200, cols: 35 }, (context) =>
      epoch(context, penalty, false),
    );
    const small = { rows: 70, cols: 9, loss: 'logistic', decades: 0.5, intercept: k % 2 === 0 };
    add(`single rows with ${name} follow Algorithm 1`, small, (context) => epoch(context, penalty, true));
  }

  suite[`${layout}: a solve reaches 1e-10, and repeats itself to the bit`] = async (options) => {
    const shape = { rows: 500, cols: 20, sparse, loss: 'logistic' };
    const first = await solve(shape, options, new Penalty(l1Ball(2)), 1e-10);
    const second = await solve(shape, options, new Penalty(l1Ball(2)), 1e-10);
    check(first.join() === second.join(), 'two solves differ');
  };
}
