// log Σ e^z − z·y. The labels enter linearly, so no change depends on them.

// Before and after the shift: the largest margin, and the sum of the exponentials relative to it.
var<private> peak: vec2f;
var<private> mass: vec2f;
// Of the shifts: their mean under the probabilities, and whether all are near it.
var<private> drift: f32;
var<private> near: bool;
var<private> remainder: f32;

fn probability(c: u32) -> f32 {
  return decay(margin(c) - peak.x) / mass.x;
}

fn prepare() {
  peak = vec2f(-3e38);
  for (var c = 0u; c < OUTPUTS; c++) { peak = max(peak, margin(c) + vec2f(0, shift(c))); }
  var moment = 0.0;
  for (var c = 0u; c < OUTPUTS; c++) {
    let before = decay(margin(c) - peak.x);
    mass += vec2f(before, decay(margin(c) + shift(c) - peak.y));
    moment += before * shift(c);
  }
  drift = moment / mass.x;
  near = true;
  var excess = 0.0;
  for (var c = 0u; c < OUTPUTS; c++) {
    let spread = shift(c) - drift;
    near &= abs(spread) <= 0.5;
    excess += probability(c) * expExcess(clamp(spread, -0.5, 0.5));
  }
  remainder = select(peak.y - peak.x - drift + log(mass.y / mass.x), excess - logDeficit(excess), near);
}

fn change(c: u32) -> vec2f {
  let p = probability(c);
  let part = select(0.0, remainder, c == 0);
  if (!near) { return vec2f(decay(margin(c) + shift(c) - peak.y) / mass.y - p, part); }
  let growth = shift(c) - drift - remainder;
  return vec2f(p * (growth + expExcess(growth)), part);
}

// By Gershgorin's theorem, twice the Hessian's diagonal bounds it.
fn curvature(c: u32) -> f32 {
  let p = probability(c);
  return 2 * p * (1 - p);
}

// The label's own term is left out of `mass.y`, so that a tiny loss keeps its digits.
fn survey() {
  peak.x = -3e38;
  for (var c = 0u; c < OUTPUTS; c++) { peak.x = max(peak.x, margin(c)); }
  mass = vec2f();
  for (var c = 0u; c < OUTPUTS; c++) { mass += decay(margin(c) - peak.x) * vec2f(1, 1 - label(c)); }
}

fn evaluate(c: u32) -> vec3f {
  let p = probability(c);
  if (label(c) == 0) { return vec3f(0, p, p); }
  let wrong = mass.y / mass.x;
  return vec3f(select(peak.x - margin(c) + log(mass.x), wrong + logDeficit(-min(wrong, 0.5)), wrong < 0.5), -wrong, p);
}
