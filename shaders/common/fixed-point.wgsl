// Sums of floats as 64-bit integers, which atomics add in any order to the same result.
//
// A slot is a low and a high word, worth low + 2³² · high. A column that many rows share has several slots, so that its
// atomics do not queue up: `slots` holds, for each feature of the frame, 8 · (its first) + log₂(their number).

// The biased exponent of the block's largest factor. No entry exceeds 1, so every term is below 2^(this − 126).
fn exponentOf(largestBits: u32) -> u32 {
  return clamp(largestBits >> 23, 30u, 254u);
}

// The power of two that brings every term below 2³⁰.
fn toFixed(largestBits: u32) -> f32 {
  return bitcast<f32>((283 - exponentOf(largestBits)) << 23);
}

fn fromFixed(largestBits: u32) -> f32 {
  return bitcast<f32>((exponentOf(largestBits) - 29) << 23);
}
