// Turns a block's margins into share · derivative, keeps the curvatures, and sums the loss. A thread takes every
// `lanes`-th row of one problem.
//
// `margins` and `curvatures` are [row][column], and `targets` is [row][output], with the offset after a row's last.
// `roles` is [row][fold]: a training row's share, or minus a held-out row's. `rowSums` is [lane][problem], with two
// vectors: the training rows' loss and curvature; and the held-out rows' loss, its square, and whether they are right.

struct Params { first: u32, end: u32, problems: u32, columns: u32, rows: u32, folds: u32, lanes: u32, coupled: u32 }

@group(0) @binding(1) var<storage, read> roles: array<f32>;
@group(0) @binding(2) var<storage, read> targets: array<f32>;
@group(0) @binding(3) var<storage, read_write> margins: array<f32>;
@group(0) @binding(4) var<storage, read_write> curvatures: array<f32>;
@group(0) @binding(5) var<storage, read_write> rowSums: array<mat2x4f>;

var<private> row: u32;
var<private> own: u32;

fn label(c: u32) -> f32 { return targets[row * (OUTPUTS + 1) + c]; }
fn margin(c: u32) -> f32 { return margins[own + c] + label(OUTPUTS); }
fn shift(c: u32) -> f32 { return 0; }

fn isRight() -> bool {
  if (OUTPUTS == 1) { return (margin(0) > 0) == (label(0) > 0); }
  var best = 0u;
  for (var c = 1u; c < OUTPUTS; c++) { best = select(best, c, margin(c) > margin(best)); }
  return label(best) > 0;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  let b = thread % params.problems;
  if (thread >= params.end || orders[b].evaluates == 0) { return; }
  var training = vec4f();
  var heldOut = vec4f();
  for (row = thread / params.problems; row < params.rows; row += params.lanes) {
    own = row * params.columns + b * OUTPUTS;
    let role = roles[row * params.folds + orders[b].fold];
    let share = max(role, 0);
    if (role < 0 && isRight()) { heldOut.z -= role; }
    survey();
    var sum = vec2f();
    for (var c = 0u; c < OUTPUTS; c++) {
      let found = evaluate(c);
      margins[own + c] = share * found.y;
      curvatures[own + c] = found.z;
      sum += vec2f(found.x, found.z * select(1, 1 - found.z, params.coupled != 0) / f32(OUTPUTS));
    }
    if (role > 0) { training += role * vec4f(sum, 0, 0); }
    if (role < 0) { heldOut -= role * vec4f(sum.x, sum.x * sum.x, 0, 0); }
  }
  rowSums[thread] = mat2x4f(training, heldOut);
}
