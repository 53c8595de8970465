// log(1 + e^(−yz)). The label adds only a linear term to log(1 + e^z), so no change depends on it.

fn sigmoid(z: f32) -> f32 {
  let small = decay(-abs(z));
  return select(small, 1.0, z > 0) / (1 + small);
}

fn softplus(z: f32) -> f32 {
  let small = decay(-abs(z));
  return max(z, 0) + (small - logDeficit(small));
}

fn prepare() {}

fn change(c: u32) -> vec2f {
  // By symmetry, take the side on which the probability is small, and so has all its digits.
  let side = select(1.0, -1.0, margin(c) > 0);
  let z = side * margin(c);
  let dz = side * shift(c);
  let p = sigmoid(z);
  if (abs(dz) > 0.5) {
    return vec2f(side * (sigmoid(z + dz) - p), softplus(z + dz) - softplus(z) - p * dz);
  }
  let excess = expExcess(dz);
  let growth = p * (dz + excess);
  return vec2f(side * (1 - p) * growth / (1 + growth), p * excess - logDeficit(growth));
}

fn curvature(c: u32) -> f32 {
  let p = sigmoid(-abs(margin(c)));
  return p * (1 - p);
}

fn survey() {}

fn evaluate(c: u32) -> vec3f {
  let against = -label(c) * margin(c);
  let wrong = sigmoid(against);
  return vec3f(softplus(against), -label(c) * wrong, wrong * (1 - wrong));
}
