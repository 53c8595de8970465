// Partial margins X · vector for the drawn tiles of one dense chunk, over the frame's features.
//
// `chunk` is [tile][column][lane]. A thread takes four lanes and one segment of the features, so eight neighbours read
// 128 consecutive bytes, and a long row is shared among many threads. `partials` is [slice][output][lane].

struct Params {
  first: u32, end: u32,
  list: u32, firstDraw: u32,
  // The chunk's corner and its number of columns, and the part of the frame that falls in it.
  firstTile: u32, firstColumn: u32, width: u32, firstFeature: u32, endFeature: u32,
  firstSegment: u32, segments: u32, segmentLength: u32,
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
  let quad = thread % 8;
  let c = thread / 8 % OUTPUTS;
  let job = thread / (8 * OUTPUTS);
  let segment = job % params.segments;
  let draw = params.list + DRAW * (params.firstDraw + job / params.segments);

  // This may wrap around below zero, which adding a column undoes.
  let base = ((lists[draw] - params.firstTile) * params.width - params.firstColumn) * 8 + quad;
  let start = params.firstFeature + segment * params.segmentLength;
  let end = min(start + params.segmentLength, params.endFeature);
  var sum = vec4f();
  for (var k = start; k < end; k++) {
    sum += chunk[base + 8 * features[k]] * vector[k * OUTPUTS + c];
  }
  partials[((lists[draw + 3] + params.firstSegment + segment) * OUTPUTS + c) * 8 + quad] = sum;
}
