// Partial margins X · vector for the drawn tiles of one dense chunk, over the frame's features.
//
// `chunk` is [tile][column][lane]. A thread takes four lanes of four draws through one segment of the features, so eight
// neighbours read 128 consecutive bytes, and a long row is shared among many threads. `partials` is
// [slice][output][lane]. If the draws are single rows, `quads` is 1, and only the four lanes about each are taken.

struct Params {
  first: u32, end: u32,
  list: u32, firstDraw: u32, endDraw: u32,
  // The chunk's corner and its number of columns, and the part of the frame that falls in it.
  firstTile: u32, firstColumn: u32, width: u32, firstFeature: u32, endFeature: u32,
  firstSegment: u32, segments: u32, segmentLength: u32, quads: u32,
}

@group(0) @binding(0) var<storage, read> lists: array<u32>;
@group(0) @binding(1) var<storage, read> chunk: array<vec4f>;
@group(0) @binding(2) var<storage, read> features: array<u32>;
@group(0) @binding(3) var<storage, read> vector: array<f32>;
@group(0) @binding(4) var<storage, read_write> partials: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let c = thread / params.quads % OUTPUTS;
  let job = thread / (params.quads * OUTPUTS);
  let segment = job % params.segments;
  let firstDraw = params.firstDraw + 4 * (job / params.segments);
  let draws = params.list + DRAW * min(firstDraw + vec4u(0, 1, 2, 3), vec4u(params.endDraw - 1));
  let tiles = vec4u(lists[draws.x], lists[draws.y], lists[draws.z], lists[draws.w]);
  let lanes = vec4u(lists[draws.x + 1], lists[draws.y + 1], lists[draws.z + 1], lists[draws.w + 1]);
  let quad = lanes % TILE / 4 + thread % params.quads;

  // This may wrap around below zero, which adding a column undoes.
  let bases = ((tiles - params.firstTile) * params.width - params.firstColumn) * 8 + quad;
  let start = params.firstFeature + segment * params.segmentLength;
  let end = min(start + params.segmentLength, params.endFeature);
  var sums = mat4x4f();
  for (var k = start; k < end; k++) {
    let at = bases + 8 * features[k];
    sums += mat4x4f(chunk[at.x], chunk[at.y], chunk[at.z], chunk[at.w]) * vector[k * OUTPUTS + c];
  }
  for (var e = 0u; e < min(4, params.endDraw - firstDraw); e++) {
    partials[((lists[draws[e] + 3] + params.firstSegment + segment) * OUTPUTS + c) * 8 + quad[e]] = sums[e];
  }
}
