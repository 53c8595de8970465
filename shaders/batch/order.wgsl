// What the host asks of one problem of a batch in this round. `Order` in src/backends/batch.ts describes the fields.
// Problem b has the OUTPUTS columns from b · OUTPUTS on.

struct Order {
  l1: f32, l2: f32, curvature: f32, forcingTerm: f32, damping: f32, length: f32, stretch: f32,
  fold: u32, source: u32, before: u32, accepts: u32, solves: u32, evaluates: u32,
}

@group(0) @binding(0) var<storage, read> orders: array<Order>;
