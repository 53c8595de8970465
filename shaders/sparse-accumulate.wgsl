// Adds Xᵀ · factors, with X's entries squared if SQUARED is set, to the frame's fixed-point sums, [slot][output][word].
//
// The chunk and its threads are those of sparse-product.wgsl. `factors` is [draw][output][lane].

struct Params { first: u32, end: u32, list: u32, sliceList: u32, firstSlice: u32 }

@group(0) @binding(0) var<storage, read> lists: array<u32>;
@group(0) @binding(1) var<storage, read> chunk: array<vec2u>;
@group(0) @binding(2) var<storage, read> places: array<i32>;
@group(0) @binding(3) var<storage, read> slots: array<u32>;
@group(0) @binding(4) var<storage, read> factors: array<f32>;
@group(0) @binding(5) var<storage, read> largest: u32;
@group(0) @binding(6) var<storage, read_write> sums: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let piece = thread % TILE;
  let c = thread / TILE % OUTPUTS;
  let slice = params.firstSlice + thread / (TILE * OUTPUTS);
  let start = lists[params.sliceList + 2 * slice] + piece;
  let draw = lists[params.sliceList + 2 * slice + 1];
  let header = chunk[start];
  let factor = factors[(draw * OUTPUTS + c) * TILE + header.y] * toFixed(largest);
  if (factor == 0) { return; }

  for (var k = 1u; k <= header.x; k++) {
    let entry = chunk[start + k * TILE];
    let place = places[entry.x];
    if (place < 0) { continue; }
    let value = bitcast<f32>(entry.y);
    let term = i32(round(factor * select(value, value * value, SQUARED)));
    let own = slots[place];
    let slot = (own >> 3) + ((slice * TILE + piece) & ((1u << (own & 7)) - 1));
    let low = 2 * (slot * OUTPUTS + c);
    // Metal leaves signed overflow undefined, so the sum is unsigned. With its top bit flipped, it orders as a signed one.
    let before = atomicAdd(&sums[low], bitcast<u32>(term)) ^ 0x80000000;
    // The low word wrapped around if it went the wrong way.
    if ((before + bitcast<u32>(term) < before) != (term < 0)) { atomicAdd(&sums[low + 1], bitcast<u32>(sign(term))); }
  }
}
