// The lower triangle of XᵀX over the first tiles of one dense chunk, in blocks of 4 × 4. `gram` is [feature][feature], with
// a multiple of 4 of each.

struct Params { first: u32, end: u32, width: u32, tiles: u32 }

@group(0) @binding(0) var<storage, read> chunk: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> gram: array<vec4f>;

fn fourFeatures(start: u32, first: u32) -> mat4x4f {
  let at = start + 8 * min(first + vec4u(0, 1, 2, 3), vec4u(params.width - 1));
  return mat4x4f(chunk[at.x], chunk[at.y], chunk[at.z], chunk[at.w]);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  let fours = (params.width + 3) / 4;
  let a = thread / fours;
  let b = thread % fours;
  if (thread >= params.end || b > a) { return; }
  var sum = mat4x4f();
  for (var tile = 0u; tile < params.tiles; tile++) {
    var ofTile = mat4x4f();
    for (var start = tile * params.width * 8; start < tile * params.width * 8 + 8; start++) {
      ofTile += transpose(fourFeatures(start, 4 * b)) * fourFeatures(start, 4 * a);
    }
    sum += ofTile;
  }
  for (var e = 0u; e < 4; e++) { gram[(4 * a + e) * fours + b] = sum[e]; }
}
