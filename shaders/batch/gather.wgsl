// Adds the `count` sums of evaluate.wgsl to the first two vectors of the few that the host reads, [lane][problem].

struct Params { first: u32, end: u32, count: u32, adding: u32 }

@group(0) @binding(0) var<storage, read> rowSums: array<mat2x4f>;
@group(0) @binding(1) var<storage, read_write> tally: array<mat4x4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  var sum = mat2x4f();
  for (var k = thread; k < params.count; k += params.end) { sum += rowSums[k]; }
  if (params.adding != 0) { sum += mat2x4f(tally[thread][0], tally[thread][1]); }
  tally[thread][0] = sum[0];
  tally[thread][1] = sum[1];
}
