// Makes `distance` the new iterate, and adds it to a mean of `count` iterates. The mean of equal values is exact.
fn settle(variable: u32, distance: f32, count: u32) {
  iterate[variable] = distance;
  vector[variable] = distance;
  if (count == 1) {
    mean[variable] = distance;
  } else if (count > 1 && mean[variable] != distance) {
    mean[variable] += (distance - mean[variable]) / f32(count);
  }
}
