// Ends a step with `distance` as the new iterate. The next step starts beyond it, by the momentum, whose bits are in
// `params`. It also joins a mean of `params.count` iterates, which is exact if they are all equal.
fn settle(variable: u32, distance: f32) {
  let ahead = distance + bitcast<f32>(params.momentum) * (distance - previous[variable]);
  previous[variable] = distance;
  iterate[variable] = ahead;
  vector[variable] = ahead;
  if (params.count == 1) {
    mean[variable] = distance;
  } else if (params.count > 1 && mean[variable] != distance) {
    mean[variable] += (distance - mean[variable]) / f32(params.count);
  }
}
