// out = A · input for a matrix in compressed sparse rows, which is X or its transpose, with a multiple of 8 columns.
//
// `input` and `out` are [row][column]. A thread takes 8 columns of one stretch of A's entries, and its neighbours share
// that stretch. The intercept's ones are not stored. For X they are the row `constant` of the input, added to each row's
// first stretch. For the transpose they are the entries from `stored` on.

struct Params { first: u32, end: u32, columns: u32, stored: u32, constant: u32 }

// Marks the start of a stretch that is not the first of its row.
const LATER = 0x80000000u;

@group(0) @binding(0) var<storage, read> starts: array<u32>;
@group(0) @binding(1) var<storage, read> indices: array<u32>;
@group(0) @binding(2) var<storage, read> values: array<f32>;
@group(0) @binding(3) var<storage, read> input: array<vec4f>;
@group(0) @binding(4) var<storage, read> wanted: array<vec4u>;
@group(0) @binding(5) var<storage, read_write> out: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let stride = params.columns / 4;
  let c = 2 * thread % stride;
  if (all((wanted[c] | wanted[c + 1]) == vec4u())) { return; }
  let stretch = 2 * thread / stride;
  var sum = mat2x4f();
  if (params.constant > 0 && starts[stretch] < LATER) {
    sum = mat2x4f(input[params.constant * stride + c], input[params.constant * stride + c + 1]);
  }
  for (var k = starts[stretch] & ~LATER; k < (starts[stretch + 1] & ~LATER); k++) {
    var row = k - params.stored;
    var value = 1.0;
    if (k < params.stored) {
      row = indices[k];
      value = values[k];
    }
    sum += mat2x4f(input[row * stride + c], input[row * stride + c + 1]) * value;
  }
  out[stretch * stride + c] = sum[0];
  out[stretch * stride + c + 1] = sum[1];
}
