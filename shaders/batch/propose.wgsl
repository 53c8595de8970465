// The trial point: a fraction of the step, with no variable past zero or a bound. With a length of 0 it is a prediction
// from the points of two other problems.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let b = enterOwn(thread);
  let first = at(POINT) - b * OUTPUTS;
  let last = state[first + order.source * OUTPUTS];
  var w = last + order.stretch * (last - state[first + order.before * OUTPUTS]);
  if (own.x > 0 && sign(w) != sign(last)) { w = 0; }
  if (order.length > 0) {
    w += order.length * state[at(STEP)];
    if (state[at(SIDE)] != EITHER && state[at(SIDE)] * w < 0) { w = 0; }
  }
  state[at(TRIAL)] = clamp(w, own.z, own.w);
  input[place] = state[at(TRIAL)];
}
