// The sum of one value from each thread of a workgroup, in a fixed order.

const GROUP = 128u;

var<workgroup> terms: array<vec3f, GROUP>;
var<workgroup> subtotals: array<vec3f, 8>;
var<workgroup> total: vec3f;

fn groupSum(thread: u32, term: vec3f) -> vec3f {
  terms[thread] = term;
  workgroupBarrier();
  if (thread < 8) {
    var sum = vec3f();
    for (var k = thread; k < GROUP; k += 8) { sum += terms[k]; }
    subtotals[thread] = sum;
  }
  workgroupBarrier();
  if (thread == 0) {
    var sum = vec3f();
    for (var k = 0; k < 8; k++) { sum += subtotals[k]; }
    total = sum;
  }
  return workgroupUniformLoad(&total);
}
