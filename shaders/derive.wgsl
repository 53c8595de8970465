// From partial margins to each drawn row's factor: scale · share · (the change in the loss's derivative). If SQUARED
// is set, the factor is for the Hessian's diagonal, and has the loss's curvature in place of that change.
//
// The partial margins are *shifts* from margins that the device holds, and a loss is three functions of them:
//   prepare()     runs once for the row;
//   change(c)     gives output c's ℓ′(z + dz) − ℓ′(z), and its part of the remainder ℓ(z + dz) − ℓ(z) − ℓ′(z)·dz,
//                 both with a relative error that does not grow as dz shrinks;
//   curvature(c)  gives or bounds ℓ″(z).
//
// `rows` is [tile][field][lane]. Its fields are the share, the end of the row's pieces if the matrix is sparse, and,
// unless the loss is quadratic, OUTPUTS labels, two sets of margins and the offset.
// `factors` is [draw][output][lane], and then
// [draw][lane] for the remainders. A thread takes a row.

const MINIBATCH = 0u;
const SNAPSHOT = 1u;
const MARGINS = 2u;

struct Params {
  first: u32, end: u32,
  mode: u32, list: u32, draws: u32,
  // The slices of a dense row.
  segments: u32,
  firstTile: u32, fields: u32,
  // The fields at which the margins to read, and those to write, begin. 0 if there are none.
  source: u32, destination: u32,
  // 1 if the factor is the whole derivative: the change, plus that in `omitted`, which is [tile][output][lane].
  whole: u32,
}

@group(0) @binding(0) var<storage, read> lists: array<u32>;
@group(0) @binding(1) var<storage, read> partials: array<f32>;
@group(0) @binding(2) var<storage, read_write> rows: array<f32>;
@group(0) @binding(3) var<storage, read_write> factors: array<f32>;
// The bits of the largest factor in size, which order as the floats do.
@group(0) @binding(4) var<storage, read_write> largest: atomic<u32>;
@group(0) @binding(5) var<storage, read> omitted: array<f32>;

var<private> row: u32;
var<private> own: u32;

fn label(c: u32) -> f32 { return rows[row + (2 + c) * TILE]; }
fn margin(c: u32) -> f32 { return rows[row + (params.source + c) * TILE]; }
fn offset() -> f32 { return rows[row + (params.fields - 1) * TILE]; }
fn shift(c: u32) -> f32 { return factors[own + c * TILE]; }

fn sumShifts(firstSlice: u32, lane: u32) {
  var pieces = vec3u(lane, params.segments * TILE, TILE);
  if (SPARSE) {
    pieces = vec3u(select(u32(rows[row + TILE - 1]), 0, lane == 0), u32(rows[row + TILE]), 1);
  }
  for (var c = 0u; c < OUTPUTS; c++) {
    var sum = 0.0;
    for (var piece = pieces.x; piece < pieces.y; piece += pieces.z) {
      sum += partials[((firstSlice + piece / TILE) * OUTPUTS + c) * TILE + piece % TILE];
    }
    factors[own + c * TILE] = sum;
    if (params.destination != 0) {
      rows[row + (params.destination + c) * TILE] = sum + select(margin(c), offset(), params.mode == MARGINS);
    }
  }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let lane = thread % TILE;
  let draw = params.list + DRAW * (thread / TILE);
  row = (lists[draw] - params.firstTile) * params.fields * TILE + lane;
  own = (thread - lane) * OUTPUTS + lane;
  if (lists[draw + 1] != TILE && lists[draw + 1] != lane) {
    for (var c = 0u; c < OUTPUTS; c++) { factors[own + c * TILE] = 0; }
    return;
  }
  sumShifts(lists[draw + 3], lane);
  if (params.mode == MARGINS) { return; }

  prepare();
  let weight = bitcast<f32>(lists[draw + 2]) * rows[row];
  var remainders = 0.0;
  var size = 0.0;
  for (var c = 0u; c < OUTPUTS; c++) {
    var result: vec2f;
    if (SQUARED) { result.x = curvature(c); } else { result = change(c); }
    if (params.whole != 0) { result.x += omitted[((lists[draw] - params.firstTile) * OUTPUTS + c) * TILE + lane]; }
    result *= weight;
    factors[own + c * TILE] = result.x;
    size = max(size, abs(result.x));
    remainders += result.y;
  }
  if (params.mode == SNAPSHOT) { factors[params.draws * OUTPUTS * TILE + thread] = remainders; }
  // Few threads get past the load, so they do not queue up.
  if (SPARSE && bitcast<u32>(size) > atomicLoad(&largest)) { atomicMax(&largest, bitcast<u32>(size)); }
}
