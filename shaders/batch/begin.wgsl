// Makes an accepted trial the point, chooses the face on which a Newton step is sought, and starts conjugate gradients.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let b = enterOwn(thread);
  if (feature == 0) { live[place] = order.solves; }
  if (place == b * OUTPUTS) { scalars[b] = Scalars(); }
  if (order.accepts == 0) { return; }
  let w = state[at(TRIAL)];
  state[at(POINT)] = w;
  let least = slope();
  let isInside = w > own.z && w < own.w && (w != 0 || own.x == 0);
  let side = select(EITHER, select(sign(w), -sign(least), w == 0), own.x > 0);
  state[at(SIDE)] = select(0, side, isInside || least != 0);
  state[at(STEP)] = 0;
  state[at(SEARCH)] = 0;
  state[at(BEND)] = 0;
  residual[place] = -least;
  input[place] = -least / diagonal();
}
