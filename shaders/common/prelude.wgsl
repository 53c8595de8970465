// Starts every kernel, after the constants OUTPUTS, SPARSE and SQUARED (see kernels.ts).
//
// A tile is 32 rows, one in each lane. A kernel runs the threads first ≤ t < end of its `Params`, so that the host can
// cut it into as many dispatches as the device's limits and its watchdog need.

const TILE = 32u;

// `lists` holds four words for each draw of a block: its tile; its lane, or TILE for all of them; the bits of its
// scale; and its first slice. A slice is 32 partial margins for each output.
const DRAW = 4u;

@group(1) @binding(0) var<uniform> params: Params;
