// Takes the intercepts out of the centred variables for the next product: b − centre·w. One workgroup an output.

struct Params { first: u32, end: u32, weights: u32 }

@group(0) @binding(0) var<storage, read> rules: array<Rule>;
@group(0) @binding(1) var<storage, read> iterate: array<f32>;
@group(0) @binding(2) var<storage, read_write> vector: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let c = params.first / GROUP + group.x;
  var own = 0.0;
  for (var variable = thread * OUTPUTS + c; variable < params.weights; variable += GROUP * OUTPUTS) {
    own += rules[variable].centre * iterate[variable];
  }
  let sum = groupSum(thread, vec3f(own, 0, 0)).x;
  if (thread == 0) { vector[params.weights + c] = iterate[params.weights + c] - sum; }
}
