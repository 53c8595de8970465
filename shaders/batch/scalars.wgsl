// A problem's step sizes, from the sums of dots.wgsl. Its conjugate gradients end here, with no word from the host.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let b = params.first + id.x;
  if (b >= params.end) { return; }
  if (live[b * OUTPUTS] == 0) {
    scalars[b].alpha = 0;
    return;
  }
  var sum = vec2f();
  for (var lane = 0u; lane < params.lanes; lane++) { sum += tally[lane * params.problems + b][3].xy; }
  let last = scalars[b];
  var next = Scalars(sum.x, sum.x, 0, 0, last.iterations + 1);
  var bend = sum.y;
  if (last.iterations > 0) {
    next.first = last.first;
    next.beta = sum.x / last.size;
    bend -= next.beta * sum.x / last.alpha;
  }
  if (bend > 0) { next.alpha = sum.x / bend; }
  // The product is paid for, so even the iteration that finds the residual small enough is finished.
  if (!(bend > 0 && sum.x > orders[b].forcingTerm * next.first)) {
    for (var c = 0u; c < OUTPUTS; c++) { live[b * OUTPUTS + c] = 0; }
  }
  scalars[b] = next;
}
