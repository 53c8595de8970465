// Partial margins X · vector for the listed slices of one sparse chunk.
//
// Rows are cut into pieces of bounded length, and a slice holds 32 pieces of one tile, interleaved: first a (length,
// lane of the row) for each, then (column, value) pairs. A thread takes a piece, so 32 neighbours read 256 consecutive
// bytes. `lists` holds (offset in the chunk, draw) for each slice, and `partials` is [slice][output][piece].

struct Params { first: u32, end: u32, list: u32, sliceList: u32, firstSlice: u32 }

@group(0) @binding(0) var<storage, read> lists: array<u32>;
@group(0) @binding(1) var<storage, read> chunk: array<vec2u>;
// Each column's place in the frame, or −1.
@group(0) @binding(2) var<storage, read> places: array<i32>;
@group(0) @binding(3) var<storage, read> vector: array<f32>;
@group(0) @binding(4) var<storage, read_write> partials: array<f32>;
@group(0) @binding(5) var<storage, read_write> largest: u32;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  if (thread == 0) { largest = 0; }
  let piece = thread % TILE;
  let c = thread / TILE % OUTPUTS;
  let slice = params.firstSlice + thread / (TILE * OUTPUTS);
  let start = lists[params.sliceList + 2 * slice] + piece;
  let lane = lists[params.list + DRAW * lists[params.sliceList + 2 * slice + 1] + 1];
  let header = chunk[start];
  if (lane != TILE && lane != header.y) { return; }

  var sum = 0.0;
  for (var k = 1u; k <= header.x; k++) {
    let entry = chunk[start + k * TILE];
    let place = places[entry.x];
    if (place >= 0) { sum += bitcast<f32>(entry.y) * vector[u32(place) * OUTPUTS + c]; }
  }
  partials[(slice * OUTPUTS + c) * TILE + piece] = sum;
}
