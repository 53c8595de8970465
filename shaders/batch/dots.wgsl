// The two products of an iteration of conjugate gradients, in Chronopoulos and Gear's form, which sums only once.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = params.first + id.x;
  let b = thread % params.problems;
  if (thread >= params.end || live[b * OUTPUTS] == 0) { return; }
  var sum = vec2f();
  for (var k = thread / params.problems; k < params.width * OUTPUTS; k += params.lanes) {
    enter(b, k);
    sum += input[place] * vec2f(residual[place], bent());
  }
  tally[thread][3] = vec4f(sum, 0, 0);
}
