// One variable's prox step, in terms of its distance from the snapshot. The host works these out in float64, where the
// snapshot's gradient and the penalty cancel, so float32 meets only numbers as small as the step. See rules.ts.
struct Rule {
  // The trial distance is keep · distance − rate · (the minibatch's correction to the gradient).
  keep: f32,
  rate: f32,
  // What is added to that if the weight ends above zero, or below.
  above: f32,
  below: f32,
  // The distances at which the weight is zero, and on its bounds.
  zero: f32,
  lower: f32,
  upper: f32,
  // The column's centre, and its cost in the l1 ball.
  centre: f32,
  cost: f32,
}

// `level` is the l1 ball's multiplier, less the estimate of it that the rule includes.
fn prox(rule: Rule, trial: f32, level: f32) -> f32 {
  let shrinkage = level * rule.cost * rule.rate;
  let free = max(trial + (rule.above - shrinkage), min(rule.zero, trial + (rule.below + shrinkage)));
  return max(rule.lower, min(rule.upper, free));
}
