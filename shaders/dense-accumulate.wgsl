// Partial sums of Xᵀ · factors for the drawn tiles of one dense chunk, over the frame's features. If SQUARED is set,
// X's entries are squared.
//
// `chunk` is [tile][column][lane] and `factors` is [draw][output][lane]. A thread takes four lanes of four features
// through one run of draws, so eight neighbours read 128 consecutive bytes. `sums` is [run][quad][variable]. If the draws
// are single rows, `quads` is 1, and only the four lanes about each are taken.

struct Params {
  first: u32, end: u32,
  list: u32, firstDraw: u32,
  firstTile: u32, firstColumn: u32, width: u32, firstFeature: u32, endFeature: u32,
  endDraw: u32, runLength: u32, quads: u32,
}

@group(0) @binding(0) var<storage, read> lists: array<u32>;
@group(0) @binding(1) var<storage, read> chunk: array<vec4f>;
@group(0) @binding(2) var<storage, read> features: array<u32>;
@group(0) @binding(3) var<storage, read> factors: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

fn entry(at: u32) -> vec4f {
  let values = chunk[at];
  if (SQUARED) { return values * values; }
  return values;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let count = params.endFeature - params.firstFeature;
  let fours = (count + 3) / 4;
  let quad = thread % params.quads;
  let c = thread / params.quads % OUTPUTS;
  let job = thread / (params.quads * OUTPUTS);
  let k = 4 * (job % fours);
  let run = job / fours;

  let own = params.firstFeature + min(k + vec4u(0, 1, 2, 3), vec4u(count - 1));
  let at = (vec4u(features[own.x], features[own.y], features[own.z], features[own.w]) - params.firstColumn) * 8;
  let start = params.firstDraw + run * params.runLength;
  let end = min(start + params.runLength, params.endDraw);
  var sum = vec4f();
  for (var draw = start; draw < end; draw++) {
    let drawn = lists[params.list + DRAW * draw + 1] % TILE / 4 + quad;
    let place = (lists[params.list + DRAW * draw] - params.firstTile) * params.width * 8 + at + drawn;
    let entries = mat4x4f(entry(place.x), entry(place.y), entry(place.z), entry(place.w));
    sum += factors[(draw * OUTPUTS + c) * 8 + drawn] * entries;
  }
  for (var e = 0u; e < min(4, count - k); e++) {
    sums[((run * params.quads + quad) * count + k + e) * OUTPUTS + c] = sum[e];
  }
}
