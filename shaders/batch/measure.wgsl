// Sums over a problem's variables at the trial point: the penalty; the squared slope over the diagonal, and over l2; and
// the nonzero weights. The first lane also tells how many iterations the step took.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  let b = thread % params.problems;
  if (thread >= params.end || orders[b].evaluates == 0) { return; }
  var sum = vec4f();
  for (var k = thread / params.problems; k < params.width * OUTPUTS; k += params.lanes) {
    enter(b, k);
    let w = state[at(TRIAL)];
    let square = slope() * slope();
    let isWeight = feature + 1 < params.width;
    sum += vec4f(own.x * abs(w) + own.y * w * w / 2, square / diagonal(), square / select(diagonal(), own.y, own.y > 0), f32(isWeight && w != 0));
  }
  tally[thread][2] = sum;
  tally[thread][3] = vec4f(select(0, scalars[b].iterations, thread == b), 0, 0, 0);
}
