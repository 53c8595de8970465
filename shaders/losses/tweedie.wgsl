// e^(bz)/b − y e^(az)/a, with a = 1 − POWER and b = 2 − POWER. Where a or b is zero its term is linear, and has no part in
// a change.

const RISE = 2 - POWER;
const FALL = 1 - POWER;

// Far beyond any margin that a step would be kept at, and clear of overflow.
fn growth(x: f32) -> f32 {
  return exp(clamp(x, -80.0, 60.0));
}

// The change of e^(rate · z), and the remainder of e^(rate · z) / rate.
fn term(rate: f32, z: f32, dz: f32) -> vec2f {
  if (rate == 0) { return vec2f(0); }
  let here = growth(rate * z);
  let x = rate * dz;
  var excess = growth(rate * z + x) - here * (1 + x);
  if (abs(x) <= 1) { excess = here * expExcess(x); }
  return vec2f(here * x + excess, excess / rate);
}

fn prepare() {}

fn change(c: u32) -> vec2f {
  return term(RISE, margin(c), shift(c)) - label(c) * term(FALL, margin(c), shift(c));
}

fn curvature(c: u32) -> f32 {
  return RISE * growth(RISE * margin(c)) - FALL * label(c) * growth(FALL * margin(c));
}

fn survey() {}

// Half the deviance: what `change` gives from the margin log y, at which the loss and its derivative are zero.
fn evaluate(c: u32) -> vec3f {
  let y = label(c);
  if (y == 0) {
    let mean = growth(RISE * margin(c));
    return vec3f(mean / max(RISE, 1e-9), mean, RISE * mean);
  }
  let best = log(y);
  let found = term(RISE, best, margin(c) - best) - y * term(FALL, best, margin(c) - best);
  return vec3f(found.y, found.x, curvature(c));
}
