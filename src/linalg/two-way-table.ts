// The least-absolute-deviations fit of a two-way table, as a minimum-cost flow from its rows to its columns.

/** The costs are rounded to this many steps, so that every flow is a whole number and every tie is exact. */
const STEPS = 2 ** 26;

/**
 * Adds a constant to each row of a table and takes one from each column, so that Σ costs[row] · |entry| is least. Where
 * many ways are as good, the table that results depends only on the costs and on the differences that the constants leave
 * alone. It is a vertex, and so has the most zeros. Returns what was taken from each column.
 */
export function polishTable(table: Float64Array, costs: Float64Array): Float64Array {
  const [rows, cols] = [costs.length, table.length / costs.length];
  const nodes = rows + cols;
  const largest = costs.reduce((most, cost) => Math.max(most, cost), Number.MIN_VALUE);
  const capacities = costs.map((cost) => nodes * Math.max(Math.round(STEPS * (cost / largest)), 1));
  const flows = table.map((entry, at) => capacities[Math.floor(at / cols)] * Math.sign(entry));
  // A unit from every node to the last is too little to change which tables are best, and so only breaks the ties.
  const excess = new Float64Array(nodes).fill(1);
  excess[nodes - 1] -= nodes;
  for (const [at, flow] of flows.entries()) {
    excess[Math.floor(at / cols)] -= flow;
    excess[rows + (at % cols)] += flow;
  }
  const [taken, parents] = [new Float64Array(cols), new Int32Array(nodes)];
  const cellOf = (a: number, b: number) => Math.min(a, b) * cols + Math.max(a, b) - rows;
  const roomFor = (from: number, to: number) =>
    capacities[Math.min(from, to)] - Math.sign(to - from) * flows[cellOf(from, to)];

  /** The nearest node that lacks flow, over entries of zero. If there is none, `parents` marks all that were reached. */
  const search = (source: number): number | undefined => {
    parents.fill(-1)[source] = source;
    const queue = [source];
    for (const from of queue) {
      for (let to = from < rows ? rows : 0; to < (from < rows ? nodes : rows); to++) {
        if (parents[to] >= 0 || table[cellOf(from, to)] !== 0 || roomFor(from, to) === 0) continue;
        parents[to] = from;
        if (excess[to] < 0) return to;
        queue.push(to);
      }
    }
  };

  const augment = (source: number, sink: number) => {
    let amount = Math.min(excess[source], -excess[sink]);
    for (let to = sink; to !== source; to = parents[to]) amount = Math.min(amount, roomFor(parents[to], to));
    for (let to = sink; to !== source; to = parents[to])
      flows[cellOf(parents[to], to)] += Math.sign(to - parents[to]) * amount;
    excess[source] -= amount;
    excess[sink] += amount;
  };

  /** Moves the rows and columns that were reached, until one more entry is zero. */
  const shift = () => {
    const moves = table.map(
      (_, at) => Number(parents[Math.floor(at / cols)] >= 0) - Number(parents[rows + (at % cols)] >= 0),
    );
    const by = table.reduce(
      (least, entry, at) => (entry * moves[at] < 0 ? Math.min(least, Math.abs(entry)) : least),
      Infinity,
    );
    for (const [at, move] of moves.entries()) table[at] += move * by;
    for (let c = 0; c < cols; c++) if (parents[rows + c] >= 0) taken[c] += by;
  };

  for (let source = 0; source < nodes; source++) {
    while (excess[source] > 0) {
      const sink = search(source);
      if (sink === undefined) shift();
      else augment(source, sink);
    }
  }
  return taken;
}
