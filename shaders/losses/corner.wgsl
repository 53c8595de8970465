// Two lines of slopes LOW and HIGH in z − y, joined by a parabola of curvature 1 / WIDTH.

fn prepare() {}

fn change(c: u32) -> vec2f {
  // How far the margin can move, down and up, and be on the parabola.
  let ends = vec2f(LOW, HIGH) * WIDTH - (margin(c) - label(c));
  let reached = clamp(shift(c), ends.x, ends.y);
  let slope = (reached - clamp(0, ends.x, ends.y)) / WIDTH;
  return vec2f(slope, slope * (0.5 * slope * WIDTH + (shift(c) - reached)));
}

fn curvature(c: u32) -> f32 {
  let slope = (margin(c) - label(c)) / WIDTH;
  return select(0.0, 1 / WIDTH, slope > LOW && slope < HIGH);
}

fn survey() {}

fn evaluate(c: u32) -> vec3f {
  let residual = margin(c) - label(c);
  let slope = clamp(residual / WIDTH, LOW, HIGH);
  return vec3f(slope * (residual - 0.5 * WIDTH * slope), slope, curvature(c));
}
