// max(0, 1 − yz)²

fn prepare() {}

fn change(c: u32) -> vec2f {
  let y = label(c);
  let gain = y * shift(c);
  let shortfall = 1 - y * margin(c);
  if (shortfall <= 0) {
    let after = max(shortfall - gain, 0);
    return vec2f(-2 * y * after, after * after);
  }
  let used = min(gain, shortfall);
  return vec2f(2 * y * used, used * (2 * gain - used));
}

fn curvature(c: u32) -> f32 {
  return select(0.0, 2.0, label(c) * margin(c) < 1);
}

fn survey() {}

fn evaluate(c: u32) -> vec3f {
  let shortfall = max(1 - label(c) * margin(c), 0);
  return vec3f(shortfall * shortfall, -2 * label(c) * shortfall, curvature(c));
}
