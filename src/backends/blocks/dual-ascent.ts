// Dual coordinate ascent on a matrix in blocks. Rows must come in a random order, but may be sorted. So each window
// holds a random stretch from each of many equal parts of the matrix. If the ascent takes long, the rows that gain most
// stay on from window to window, as in the selective block minimization of Chang and Roth.
import type { Scope } from '../../compute/arena.js';
import { Random } from '../../data/random.js';
import { gather, range, scatter } from '../../linalg/vector.js';
import { CpuDualAscent } from '../cpu/dual-ascent.js';
import type { DualAscent, DualPlan, DualTally } from '../dual-ascent.js';
import { blockEdges } from './matrix.js';
import type { Blocked } from './pieces.js';
import { type Capacity, type Stretch, Window } from './window.js';

/** What a window reads: so many bytes or this share of the matrix, if there is room, from so many parts. */
const WINDOW = { bytes: 2 ** 26, share: 1 / 32, parts: 64 };
/** The rows that stay may take so many times as much. They do from this epoch on, by which an easy problem is solved. */
const STAYING = { size: 2, fromEpoch: 8 };

/** Cuts the rows into stretches, and gives those of each part. */
function partsOf({ matrix, rows }: Blocked): Stretch[][] {
  const room = matrix.machine.arena.room / (STAYING.size + 2);
  const bytes = Math.min(Math.max(WINDOW.bytes, WINDOW.share * matrix.bytes), room);
  const edges = blockEdges(matrix.reader.source, matrix.shape, rows.outputs, bytes / WINDOW.parts);
  const stretches = edges.slice(1).map((to, k): Stretch => [edges[k], to]);
  const edge = (part: number) => Math.round((stretches.length * part) / WINDOW.parts);
  return Array.from({ length: WINDOW.parts }, (_, part) => stretches.slice(edge(part), edge(part + 1)));
}

/** The windows of an epoch. Between them they have every stretch once. */
function windowsOf(parts: Stretch[][], random: Random): Stretch[][] {
  const windows: Stretch[][] = Array.from({ length: Math.max(...parts.map((part) => part.length)) }, () => []);
  for (const part of parts) {
    const places = random.shuffle(range(windows.length));
    for (const [k, stretch] of part.entries()) windows[places[k]].push(stretch);
  }
  return windows;
}

/** So many times the most that a window can read. */
function capacityOf({ matrix }: Blocked, parts: Stretch[][], times: number): Capacity {
  const most = (sizeOf: (...stretch: Stretch) => number) =>
    times * parts.reduce((total, part) => total + part.reduce((largest, it) => Math.max(largest, sizeOf(...it)), 0), 0);
  return { rows: most((from, to) => to - from), entries: most((from, to) => matrix.entriesIn(from, to)) };
}

export async function blockDualAscent(backend: Blocked, scope: Scope, plan: DualPlan): Promise<DualAscent> {
  const { matrix, rows } = backend;
  const values = scope.zeros(Float64Array, rows.targets.length);
  if (plan.start) values.set(plan.start.derivatives);
  const parts = partsOf(backend);
  const staying = capacityOf(backend, parts, STAYING.size);
  const window = new Window(backend, scope, capacityOf(backend, parts, STAYING.size + 1));
  // Each window brings its own dual values.
  const start = plan.start && { ...plan.start, derivatives: new Float64Array(window.host.rows.targets.length) };
  const ascent = await CpuDualAscent.open(window.host, scope, { ...plan, start }, matrix.meanSquaredLength);
  const lengths = new Float64Array(rows.count);
  let epochs = 0;

  async function visit(stretches: Stretch[], blocks: number[], random: Random): Promise<void> {
    if (epochs > STAYING.fromEpoch) window.keep(ascent.gains(blocks), staying, stretches);
    else window.count = 0;
    const stayed = window.count;
    await window.read(stretches);
    if (epochs === 1) scatter(await ascent.squaredLengths(window.count), window.list, 1, lengths);
    await window.withValues(values, async (own) => {
      ascent.takeRows(own, gather(lengths, window.list));
      await ascent.sweep(blocks, random.below(2 ** 32), { from: stayed, to: window.count });
      if (stayed > 0) await ascent.sweep(blocks, random.below(2 ** 32), { from: 0, to: stayed, repeats: true });
      ascent.values(own);
    });
  }

  return {
    blocks: ascent.blocks,
    async epoch(blocks: number[], seed: number): Promise<DualTally[]> {
      const random = new Random(seed);
      epochs++;
      await matrix.pass(async () => {
        for (const stretches of windowsOf(parts, random)) await visit(stretches, blocks, random);
      });
      return ascent.endEpoch(blocks, matrix.entries);
    },
    point: () => ascent.point(),
    gradient: () => ascent.tableGradient(),
    values(out) {
      out.set(values);
      return out;
    },
  };
}
