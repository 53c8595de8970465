// Projects the trial point that step.wgsl left in `iterate` onto the l1 ball, in one workgroup.
//
// The norm after shrinking is convex and piecewise linear in the multiplier, so Newton's method ends at the root once
// the support stops changing. It starts from the last step's root, and as a rule takes two sweeps.

struct Params { first: u32, end: u32, variables: u32, count: u32, momentum: u32 }

struct Ball {
  // The radius less the snapshot's norm; the level at which the multiplier is zero; the last root.
  slack: f32,
  floor: f32,
  level: f32,
}

@group(0) @binding(0) var<storage, read> rules: array<Rule>;
@group(0) @binding(1) var<storage, read_write> ball: Ball;
@group(0) @binding(2) var<storage, read_write> iterate: array<f32>;
@group(0) @binding(3) var<storage, read_write> vector: array<f32>;
@group(0) @binding(4) var<storage, read_write> mean: array<f32>;
@group(0) @binding(5) var<storage, read_write> previous: array<f32>;

const MOST_SWEEPS = 64;

// |weight| − |its value at the snapshot|, with no cancellation while the sign stays.
fn growth(distance: f32, zero: f32) -> f32 {
  return select(2 * min(zero, 0) - distance, distance - 2 * max(zero, 0), distance > zero);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(local_invocation_index) thread: u32) {
  var level = ball.level;
  var support = -1.0;
  for (var sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    // The excess over the radius, its slope, and the size of the support.
    var own = vec3f(select(0, -ball.slack, thread == 0), 0, 0);
    for (var variable = thread; variable < params.variables; variable += GROUP) {
      let rule = rules[variable];
      let distance = prox(rule, iterate[variable], level);
      own.x += rule.cost * growth(distance, rule.zero);
      if (distance != rule.zero && rule.cost > 0) { own += vec3f(0, rule.cost * rule.cost * rule.rate, 1); }
    }
    let sum = groupSum(thread, own);
    if (sum.y > 0) {
      level = max(level + sum.x / sum.y, ball.floor);
    } else if (sum.x < 0) {
      level = ball.floor;
    }
    if (sum.z == support) { break; }
    support = sum.z;
  }
  for (var variable = thread; variable < params.variables; variable += GROUP) {
    settle(variable, prox(rules[variable], iterate[variable], level));
  }
  storageBarrier();
  if (thread == 0) { ball.level = level; }
}
