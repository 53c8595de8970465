// Adds up the partial sums of dense-accumulate.wgsl, [part][variable], into a stretch of the gradient.

struct Params { first: u32, end: u32, variables: u32, parts: u32, offset: u32, adding: u32 }

@group(0) @binding(0) var<storage, read> sums: array<f32>;
@group(0) @binding(1) var<storage, read_write> gradient: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let variable = params.first + id.x;
  if (variable >= params.end) { return; }
  var sum = 0.0;
  for (var run = 0u; run < params.parts; run += 8) {
    var ofRun = 0.0;
    for (var part = run; part < min(run + 8, params.parts); part++) { ofRun += sums[part * params.variables + variable]; }
    sum += ofRun;
  }
  if (params.adding != 0) { sum += gradient[params.offset + variable]; }
  gradient[params.offset + variable] = sum;
}
