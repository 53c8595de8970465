// Adds a block's remainders into `lanes` running totals behind the gradient, which the host sums in float64.

struct Params { first: u32, end: u32, lanes: u32, start: u32, count: u32, offset: u32, adding: u32 }

@group(0) @binding(0) var<storage, read> factors: array<f32>;
@group(0) @binding(1) var<storage, read_write> gradient: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let lane = params.first + id.x;
  if (lane >= params.end) { return; }
  var sum = 0.0;
  for (var k = lane; k < params.count; k += params.lanes) { sum += factors[params.start + k]; }
  if (params.adding != 0) { sum += gradient[params.offset + lane]; }
  gradient[params.offset + lane] = sum;
}
