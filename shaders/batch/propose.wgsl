// The trial point: a fraction of the step, with no variable past zero or a bound. With a length of 0 it is the point of the
// problem `source`.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let b = enterOwn(thread);
  var w = state[at(POINT) - b * OUTPUTS + order.source * OUTPUTS];
  if (order.length > 0) {
    w += order.length * state[at(STEP)];
    if (state[at(SIDE)] != EITHER && state[at(SIDE)] * w < 0) { w = 0; }
  }
  state[at(TRIAL)] = clamp(w, own.z, own.w);
  input[place] = state[at(TRIAL)];
}
