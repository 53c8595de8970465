// out = X · input for some tiles of one dense chunk, with a multiple of 8 columns.
//
// `chunk` is [tile][feature][lane], `input` is [feature][column] and `out` is [row][column]. A thread keeps 4 rows × 8
// columns in registers, so it loads 48 bytes for 32 multiply-adds. Its neighbours share its rows.

struct Params { first: u32, end: u32, firstTile: u32, width: u32, columns: u32 }

@group(0) @binding(0) var<storage, read> chunk: array<vec4f>;
@group(0) @binding(1) var<storage, read> input: array<vec4f>;
// 0 for each column whose result is not needed.
@group(0) @binding(2) var<storage, read> wanted: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> out: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let stride = params.columns / 4;
  let c = 2 * thread % stride;
  if (all((wanted[c] | wanted[c + 1]) == vec4u())) { return; }
  let quad = 2 * thread / stride;
  let start = (params.firstTile + quad / 8) * params.width * 8 + quad % 8;
  var left = mat4x4f();
  var right = mat4x4f();
  for (var j = 0u; j < params.width; j++) {
    let x = chunk[start + 8 * j];
    let low = input[j * stride + c];
    let high = input[j * stride + c + 1];
    left += mat4x4f(low * x.x, low * x.y, low * x.z, low * x.w);
    right += mat4x4f(high * x.x, high * x.y, high * x.z, high * x.w);
  }
  for (var e = 0u; e < 4; e++) {
    out[(4 * quad + e) * stride + c] = left[e];
    out[(4 * quad + e) * stride + c + 1] = right[e];
  }
}
