// Adds up each feature's partial sums into a plane of `state`. `parts` is [part][column]. A feature has `runs` of them, or
// if that is 0, those from firstParts[feature] on. It sums the stretches of sparse rows into their margins likewise.

struct Params { first: u32, end: u32, columns: u32, runs: u32, offset: u32, adding: u32 }

@group(0) @binding(0) var<storage, read> parts: array<f32>;
@group(0) @binding(1) var<storage, read> firstParts: array<u32>;
@group(0) @binding(2) var<storage, read_write> state: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let variable = params.first + id.x;
  if (variable >= params.end) { return; }
  let j = variable / params.columns;
  var own = vec2u(j, j + 1) * params.runs;
  if (params.runs == 0) { own = vec2u(firstParts[j], firstParts[j + 1]); }
  var sum = 0.0;
  for (var part = own.x; part < own.y; part++) { sum += parts[part * params.columns + variable % params.columns]; }
  if (params.adding != 0) { sum += state[params.offset + variable]; }
  state[params.offset + variable] = sum;
}
