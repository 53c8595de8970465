// Multiplies a block's margins by each row's share and Hessian, which is diag(c), less ccᵀ if the outputs are coupled. The
// layout is that of evaluate.wgsl, and a thread takes one row of one problem.

struct Params { first: u32, end: u32, problems: u32, columns: u32, folds: u32, coupled: u32 }

@group(0) @binding(1) var<storage, read> roles: array<f32>;
@group(0) @binding(2) var<storage, read> curvatures: array<f32>;
@group(0) @binding(3) var<storage, read> wanted: array<u32>;
@group(0) @binding(4) var<storage, read_write> margins: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  let b = thread % params.problems;
  if (thread >= params.end || wanted[b * OUTPUTS] == 0) { return; }
  let row = thread / params.problems;
  let own = row * params.columns + b * OUTPUTS;
  let share = max(roles[row * params.folds + orders[b].fold], 0);
  var mean = 0.0;
  for (var at = own; params.coupled != 0 && at < own + OUTPUTS; at++) { mean += curvatures[at] * margins[at]; }
  for (var at = own; at < own + OUTPUTS; at++) { margins[at] = share * curvatures[at] * (margins[at] - mean); }
}
