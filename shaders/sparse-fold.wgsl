// Moves the fixed-point sums of sparse-accumulate.wgsl into a stretch of the gradient, and clears them.

struct Params { first: u32, end: u32, offset: u32, adding: u32 }

@group(0) @binding(0) var<storage, read> slots: array<u32>;
@group(0) @binding(1) var<storage, read> largest: u32;
@group(0) @binding(2) var<storage, read_write> sums: array<vec2i>;
@group(0) @binding(3) var<storage, read_write> gradient: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let variable = params.first + id.x;
  if (variable >= params.end) { return; }
  let own = slots[variable / OUTPUTS];
  var sum = 0.0;
  for (var k = 0u; k < (1u << (own & 7)); k++) {
    let at = ((own >> 3) + k) * OUTPUTS + variable % OUTPUTS;
    sum += dot(vec2f(sums[at]), vec2f(1, 0x1p32));
    sums[at] = vec2i();
  }
  sum *= fromFixed(largest);
  if (params.adding != 0) { sum += gradient[params.offset + variable]; }
  gradient[params.offset + variable] = sum;
}
