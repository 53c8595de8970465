// The gradient step of each variable of the frame, and its prox and average unless project.wgsl is to follow.
//
// All vectors are [feature][output], with the intercepts last. `iterate` is in the centred variables, and `vector` is
// what the next product reads.

struct Params { first: u32, end: u32, weights: u32, count: u32, momentum: u32, projecting: u32 }

@group(0) @binding(0) var<storage, read> rules: array<Rule>;
@group(0) @binding(1) var<storage, read> gradient: array<f32>;
@group(0) @binding(2) var<storage, read_write> iterate: array<f32>;
@group(0) @binding(3) var<storage, read_write> vector: array<f32>;
@group(0) @binding(4) var<storage, read_write> mean: array<f32>;
@group(0) @binding(5) var<storage, read_write> previous: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let variable = params.first + id.x;
  if (variable >= params.end) { return; }
  let rule = rules[variable];
  let correction = gradient[variable] - rule.centre * gradient[params.weights + variable % OUTPUTS];
  let trial = rule.keep * iterate[variable] - rule.rate * correction;
  if (params.projecting != 0) {
    iterate[variable] = trial;
  } else {
    settle(variable, prox(rule, trial, 0));
  }
}
