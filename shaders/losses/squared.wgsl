// ½ (z − y)². derive.wgsl describes the three functions of a loss.

fn prepare() {}

fn change(c: u32) -> vec2f {
  let dz = shift(c);
  return vec2f(dz, 0.5 * dz * dz);
}

fn curvature(c: u32) -> f32 {
  return 1;
}
