// ½ (z − y)². derive.wgsl describes a loss's first three functions. For a batch, `survey` runs once for a row, and then
// `evaluate` gives each output's part of the loss, its derivative, and `Loss.curvature`.

fn prepare() {}

fn change(c: u32) -> vec2f {
  let dz = shift(c);
  return vec2f(dz, 0.5 * dz * dz);
}

fn curvature(c: u32) -> f32 {
  return 1;
}

fn survey() {}

fn evaluate(c: u32) -> vec3f {
  let residual = margin(c) - label(c);
  return vec3f(0.5 * residual * residual, residual, 1);
}
