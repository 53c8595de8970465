// What the kernels on a batch's variables share. A variable's place is feature · columns + column, in each of the planes
// of `state`, and in `residual` and `input`. The intercept is the last feature.

struct Params {
  first: u32, end: u32,
  problems: u32, columns: u32, width: u32, folds: u32,
  // How many threads share a problem's sums; and 1 if a Gram matrix preconditions, rather than the diagonal.
  lanes: u32, byGram: u32,
}
// For conjugate gradients: the squared residual at the start and now, the two step sizes, and the iterations so far.
struct Scalars { first: f32, size: f32, alpha: f32, beta: f32, iterations: f32 }

// [fold][feature]: the factors of l1 and l2, and the bounds. After the last fold comes each feature's mean square.
@group(0) @binding(1) var<storage, read> terms: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> state: array<f32>;
@group(0) @binding(3) var<storage, read_write> residual: array<f32>;
// What X is multiplied by next: a trial point, or the preconditioned residual.
@group(0) @binding(4) var<storage, read_write> input: array<f32>;
@group(0) @binding(5) var<storage, read_write> scalars: array<Scalars>;
@group(0) @binding(6) var<storage, read_write> tally: array<mat4x4f>;
// For each column, whether its conjugate gradients go on.
@group(0) @binding(7) var<storage, read_write> live: array<u32>;

// The planes. SUM holds the gradient at TRIAL, or else the Hessian times `input`.
const POINT = 0u;
const STEP = 1u;
const TRIAL = 2u;
const SUM = 3u;
const SEARCH = 4u;
const BEND = 5u;
// 0 for a variable that stays; else the side of zero that it keeps to, or EITHER.
const SIDE = 6u;
const EITHER = 2.0;

var<private> order: Order;
var<private> feature: u32;
var<private> place: u32;
// The variable's l1 and l2 penalties, and its bounds.
var<private> own: vec4f;

// Turns to the k-th variable of problem b.
fn enter(b: u32, k: u32) {
  order = orders[b];
  feature = k / OUTPUTS;
  place = feature * params.columns + b * OUTPUTS + k % OUTPUTS;
  own = terms[order.fold * params.width + feature] * vec4f(order.l1, order.l2, 1, 1);
}

// Turns to the variable of a thread that has only one, and returns its problem.
fn enterOwn(thread: u32) -> u32 {
  let column = thread % (params.problems * OUTPUTS);
  enter(column / OUTPUTS, thread / (params.problems * OUTPUTS) * OUTPUTS + column % OUTPUTS);
  return column / OUTPUTS;
}

fn at(plane: u32) -> u32 {
  return plane * params.width * params.columns + place;
}

fn diagonal() -> f32 {
  return order.curvature * terms[params.folds * params.width + feature].x + own.y;
}

// The least subgradient of the objective at TRIAL, or 0 where a bound holds the variable back.
fn slope() -> f32 {
  let w = state[at(TRIAL)];
  let gradient = state[at(SUM)] + own.y * w;
  let least = select(gradient + own.x * sign(w), gradient - clamp(gradient, -own.x, own.x), w == 0);
  return select(least, 0, (w <= own.z && least > 0) || (w >= own.w && least < 0));
}

// The whole Hessian on the free variables, times `input`.
fn bent() -> f32 {
  return select(state[at(SUM)] + (own.y + order.damping * diagonal()) * input[place], 0, state[at(SIDE)] == 0);
}
