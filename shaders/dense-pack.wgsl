// Moves rows, as the caller holds them, into a dense chunk: centred, scaled, shuffled, and with a last column of ones.
//
// `raw` is [row][column], in float32 or float64. `chunk` is [tile][column][lane]. A thread takes one column of eight rows.

struct Params { first: u32, end: u32, rows: u32, rawWidth: u32, width: u32, firstColumn: u32, isDouble: u32 }
// A column is divided by 2^exponent. Its centre, divided likewise, is high + low.
struct Map { high: f32, low: f32, exponent: i32 }
struct Placing { position: u32, share: f32 }

@group(0) @binding(0) var<storage, read> raw: array<u32>;
@group(0) @binding(1) var<storage, read> maps: array<Map>;
@group(0) @binding(2) var<storage, read> placings: array<Placing>;
@group(0) @binding(3) var<storage, read_write> chunk: array<f32>;
// The bits of each column's largest share · entry², which order as the floats do.
@group(0) @binding(4) var<storage, read_write> peaks: array<atomic<u32>>;

// A float64, divided by 2^exponent, as its first 24 bits and the rest.
fn split(low: u32, high: u32, exponent: i32) -> vec2f {
  let biased = i32((high >> 20) & 0x7ff);
  let power = biased - 1023 - exponent;
  if (biased == 0 || power < -70) { return vec2f(); }
  let unit = bitcast<f32>((high & 0x80000000) | (u32(min(power, 127) + 127) << 23));
  let leading = bitcast<f32>(0x3f800000 | ((high & 0xfffff) << 3) | (low >> 29));
  return unit * vec2f(leading, f32(low & 0x1fffffff) * 0x1p-52);
}

fn entry(at: u32, map: Map) -> f32 {
  if (params.isDouble == 0) { return (ldexp(bitcast<f32>(raw[at]), -map.exponent) - map.high) - map.low; }
  let parts = split(raw[2 * at], raw[2 * at + 1], map.exponent);
  return (parts.x - map.high) + (parts.y - map.low);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let j = thread % params.width;
  let top = 8 * (thread / params.width);
  var peak = 0.0;
  for (var row = top; row < min(top + 8, params.rows); row++) {
    let placing = placings[row];
    // A row without weight stays zeros, whatever it holds.
    if (placing.share == 0) { continue; }
    var value = 1.0;
    if (j < params.rawWidth) { value = entry(row * params.rawWidth + j, maps[j]); }
    chunk[(placing.position / TILE * params.width + j) * TILE + placing.position % TILE] = value;
    peak = max(peak, placing.share * value * value);
  }
  // Few threads get past the load, so they do not queue up.
  let own = params.firstColumn + j;
  if (bitcast<u32>(peak) > atomicLoad(&peaks[own])) { atomicMax(&peaks[own], bitcast<u32>(peak)); }
}
