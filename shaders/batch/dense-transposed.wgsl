// Partial sums of Xᵀ · margins for some tiles of one dense chunk, laid out as in dense-product.wgsl.
//
// A thread keeps 4 features × 8 columns in registers through one run of tiles, so it loads 192 bytes for 128
// multiply-adds. `parts` is [feature][run][column].

struct Params { first: u32, end: u32, firstTile: u32, width: u32, columns: u32, tiles: u32, runs: u32 }

@group(0) @binding(0) var<storage, read> chunk: array<vec4f>;
@group(0) @binding(1) var<storage, read> margins: array<vec4f>;
@group(0) @binding(2) var<storage, read> wanted: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> parts: array<vec4f>;

fn fourRows(at: u32, stride: u32) -> mat4x4f {
  return mat4x4f(margins[at], margins[at + stride], margins[at + 2 * stride], margins[at + 3 * stride]);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let stride = params.columns / 4;
  let c = 2 * thread % stride;
  if (all((wanted[c] | wanted[c + 1]) == vec4u())) { return; }
  let job = 2 * thread / stride;
  let fours = (params.width + 3) / 4;
  let j = 4 * (job % fours);
  let run = job / fours;
  let own = 8 * min(j + vec4u(0, 1, 2, 3), vec4u(params.width - 1));
  var left = mat4x4f();
  var right = mat4x4f();
  for (var quad = 8 * (run * params.tiles / params.runs); quad < 8 * ((run + 1) * params.tiles / params.runs); quad++) {
    let at = (params.firstTile + quad / 8) * params.width * 8 + quad % 8 + own;
    let x = mat4x4f(chunk[at.x], chunk[at.y], chunk[at.z], chunk[at.w]);
    left += fourRows(4 * quad * stride + c, stride) * x;
    right += fourRows(4 * quad * stride + c + 1, stride) * x;
  }
  for (var e = 0u; e < min(4, params.width - j); e++) {
    let to = ((j + e) * params.runs + run) * stride + c;
    parts[to] = left[e];
    parts[to + 1] = right[e];
  }
}
