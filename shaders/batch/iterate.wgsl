// The updates of an iteration of conjugate gradients.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  if (thread >= params.end) { return; }
  let b = enterOwn(thread);
  let sizes = scalars[b];
  if (sizes.alpha == 0) { return; }
  let search = input[place] + sizes.beta * state[at(SEARCH)];
  let bend = bent() + sizes.beta * state[at(BEND)];
  state[at(SEARCH)] = search;
  state[at(BEND)] = bend;
  state[at(STEP)] += sizes.alpha * search;
  residual[place] -= sizes.alpha * bend;
  if (params.byGram == 0) { input[place] = residual[place] / diagonal(); }
}
