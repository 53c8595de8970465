// What is left of exp and log after their first terms, to full relative accuracy however small the argument.

// eˣ − 1 − x, for |x| ≤ 1.
fn expExcess(x: f32) -> f32 {
  let tail = 1.0 / 720 + x * (1.0 / 5040 + x * (1.0 / 40320 + x * (1.0 / 362880 + x / 3628800)));
  return x * x * (0.5 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120 + x * tail))));
}

// x − log(1 + x), for −1/2 ≤ x ≤ 1, from log(1 + x) = 2 atanh(t).
fn logDeficit(x: f32) -> f32 {
  let t = x / (2 + x);
  let s = t * t;
  let tail = 1.0 / 3 + s * (0.2 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11 + s * (1.0 / 13 + s / 15)))));
  return t * (x - 2 * s * tail);
}

// eˣ for x ≤ 0, kept clear of underflow.
fn decay(x: f32) -> f32 {
  return exp(max(x, -80.0));
}
