// Float64 answers from a float32 device. The host's exact snapshots are *anchors*, and the device computes only how the
// loss and the gradient differ from an anchor's, so its rounding shrinks with the distance from there.
import { dot, gather, range } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import type { Draws, EpochPlan, Frame, Snapshot, SnapshotOptions, Tiles } from '../backend.js';
import { marginDistance } from '../distance.js';
import type { Host } from '../host.js';
import { minibatchAt } from '../steps.js';
import { GROUP } from './kernels.js';
import { type Columns, type DeviceMatrix, powerOfTwo, type Use } from './matrix.js';
import { Passes } from './passes.js';
import type { Queue } from './queue.js';
import { kernelForm, RULE_WORDS, Rules } from './rules.js';
import { Units } from './units.js';

/** The relative error of a difference from the device, with room for its sums and for WGSL's loose `exp`. */
const ROUNDING = 1e-6;
/** Shifts beyond this could overflow when squared, and WGSL does not say what comes of that. */
const LARGEST_SHIFT = 1e12;
/** The columns' curvatures are measured again once the margins may have moved this far, in root mean square. */
const STALE_SHIFT = 0.25;
/** The sweeps that a projection is allowed for, in a submit's work. */
const PROJECTION_WORK = 64;
/** A projection is one workgroup and cannot be cut up, so more variables than this could rouse a watchdog. */
const LARGEST_PROJECTION = 2 ** 19;

const isSame = (a: Float64Array | Int32Array | undefined, b: Float64Array | Int32Array) =>
  a === b || (a?.length === b.length && a.every((value, k) => value === b[k]));

const isInRange = (shifts: Float32Array) => shifts.every((value) => Math.abs(value) < LARGEST_SHIFT);

interface Selection {
  columns: Columns;
  units: Units;
}

/** The size of a margin. */
export function unitOf({ rows }: Host, origin: Snapshot): number {
  return rows.loss.quadratic ? powerOfTwo(Math.sqrt(origin.loss)) : 1;
}

/**
 * Softmax is flat along a move of all classes alike, so each feature's gradient sums to zero over them. A Newton step would
 * follow float32's error in that sum without limit.
 */
function balanceClasses(gradient: Float64Array, outputs: number): void {
  for (let first = 0; first < gradient.length; first += outputs) {
    let total = 0;
    for (let v = first; v < first + outputs; v++) total += gradient[v];
    for (let v = first; v < first + outputs; v++) gradient[v] -= total / outputs;
  }
}

/** Snapshots and epochs on the device. */
export class GpuEpochs {
  readonly #unit: number;
  readonly #whole: Selection;
  #working?: Selection;
  #frame?: { frame: Frame; selection: Selection; point: Float64Array; gradient: Float64Array };
  /** The anchor in use, and the newest exact snapshot. A solver may have taken that far away, only to look. */
  #anchor: Snapshot;
  #newest: Snapshot;
  /** The points at which the device holds the margins. */
  readonly #held: (Float64Array | undefined)[] = [undefined, undefined];
  #measuredAt: Float64Array;

  private constructor(
    private readonly queue: Queue,
    private readonly host: Host,
    private readonly matrix: DeviceMatrix,
    private readonly passes: Passes,
    origin: Snapshot,
    private readonly tiles: Tiles,
  ) {
    this.#anchor = this.#newest = origin;
    this.#measuredAt = origin.point;
    this.#unit = unitOf(host, origin);
    this.#whole = this.#select('passes', range(host.cols + 1));
    queue.reserve('gradient', (host.rows.loss.quadratic ? 1 : 2) * origin.point.length + passes.totals);
    queue.reserve('vector', origin.point.length);
  }

  static async open(
    queue: Queue,
    host: Host,
    matrix: DeviceMatrix,
    origin: Snapshot,
    tiles: Tiles,
  ): Promise<GpuEpochs> {
    return new GpuEpochs(queue, host, matrix, await new Passes(queue, host, matrix).upload(), origin, tiles);
  }

  async snapshot(point: Float64Array, options: SnapshotOptions = {}): Promise<Snapshot> {
    const { queue, passes, host } = this;
    if (options.exact) return this.offer(await host.snapshot(point, options));
    const distanceTo = (other: Float64Array) => marginDistance(host, point, other);
    if (this.#newest !== this.#anchor && distanceTo(this.#newest.point) <= distanceTo(this.#anchor.point))
      this.#anchor = this.#newest;
    const anchor = this.#anchor;
    const { columns, units } = this.#whole;
    const shift = units.shift(point, anchor.point);
    if (!isInRange(shift)) return this.snapshot(point, { ...options, exact: true });

    const source = await this.#marginsAt(anchor.point);
    const destination = source === undefined ? undefined : 1 - source;
    const totalsAt = point.length;
    const end = totalsAt + passes.totals;
    const measuring = !host.rows.loss.quadratic && distanceTo(this.#measuredAt) > STALE_SHIFT;
    const squaresAt = measuring ? end : undefined;
    queue.write('vector', shift);
    if (destination !== undefined) this.#held[destination] = undefined;
    await passes.run({ mode: 'snapshot', columns, source, destination, totalsAt, squaresAt }, passes.all);
    const sums = await queue.read('gradient', measuring ? end + point.length : end);
    if (!sums.every(Number.isFinite)) return this.snapshot(point, { ...options, exact: true });
    if (destination !== undefined) this.#held[destination] = point;
    if (measuring) this.#noteCurvatures(point, sums.subarray(end));

    const total = sums.subarray(totalsAt, end).reduce((sum, value) => sum + value, 0);
    const remainder = (total * this.#unit ** 2) / host.rows.count;
    const change = point.map((value, v) => value - anchor.point[v]);
    // The derivatives have changed by at most this, in root mean square.
    const swing = Math.sqrt(2 * host.rows.smoothness * Math.abs(remainder));
    const gradient = units.gradient(sums, anchor.gradient, new Float64Array(point.length));
    if (host.rows.loss.target === 'multiclass') balanceClasses(gradient, host.rows.outputs);
    return {
      point,
      loss: Math.max(anchor.loss + dot(anchor.gradient, change) + remainder, 0),
      gradient,
      lossError: anchor.lossError + ROUNDING * (Math.abs(remainder) + 0.1 * swing * distanceTo(anchor.point)),
      gradientError: ROUNDING * swing,
    };
  }

  /** An exact snapshot, which may serve as an anchor. */
  offer(snapshot: Snapshot): Snapshot {
    this.#newest = snapshot;
    return snapshot;
  }

  async minibatchGradient(frame: Frame, local: Float64Array, draws: Draws, out: Float64Array): Promise<void> {
    const { selection, point, gradient } = this.#enter(frame);
    const { columns, units } = selection;
    const source = await this.#marginsAt(frame.snapshot.point);
    this.queue.write('vector', units.shift(local, point));
    await this.passes.run({ mode: 'minibatch', columns, source, whole: !!frame.omitted }, draws);
    units.gradient(await this.queue.read('gradient', out.length), gradient, out);
  }

  async innerSteps(plan: EpochPlan): Promise<Float64Array | undefined> {
    const { queue } = this;
    const { draws, batch, averageFrom } = plan;
    const { columns, units } = this.#enter(plan).selection;
    const { variables, outputs } = units;
    const form = kernelForm(plan);
    if (!form || 4 * RULE_WORDS * variables + 16 > queue.memory.limit) return undefined;
    if (form.budget && variables > LARGEST_PROJECTION) return undefined;
    const rules = new Rules(plan, form, units);
    const source = await this.#marginsAt(plan.snapshot.point);
    const zeros = new Float32Array(variables);
    queue.write('rules', rules.words);
    for (const name of ['iterate', 'previous', 'vector', 'gradient']) queue.write(name, zeros);
    if (rules.ball) queue.write('ball', rules.ball);
    queue.reserve('mean', variables);
    await queue.prepare(rules.ball ? ['step', 'project', 'centre'] : ['step', 'centre']);

    const [momentum] = new Uint32Array(Float32Array.of(plan.momentum ?? 0).buffer);
    const fixed = { variables, weights: variables - outputs, momentum, projecting: rules.ball ? 1 : 0 };
    const whole = !!plan.omitted;
    for (let t = 0; t < draws.units.length / batch; t++) {
      const minibatch = minibatchAt(draws, t, batch);
      // The first step is at the snapshot, where a minibatch has nothing to correct.
      if (t > 0 || whole) await this.passes.run({ mode: 'minibatch', columns, source, whole }, minibatch);
      const params = { ...fixed, count: Math.max(t + 1 - averageFrom, 0) };
      queue.dispatch('step', { threads: variables, work: RULE_WORDS * variables, params });
      if (rules.ball) queue.dispatch('project', { threads: GROUP, work: PROJECTION_WORK * variables, params });
      if (rules.recentres) queue.dispatch('centre', { threads: GROUP * outputs, work: RULE_WORDS * variables, params });
    }
    const mean = await queue.read('mean', variables);
    return isInRange(mean) ? rules.point(mean) : new Float64Array(variables).fill(Number.NaN);
  }

  /** A sample of rows on the host would miss the rare columns, so snapshots measure them all. */
  #noteCurvatures(point: Float64Array, squares: Float32Array): void {
    const { columns, rows } = this.host;
    this.#measuredAt = point;
    this.tiles.curvatures = columns.spread.map((spread, j) => {
      let largest = 0;
      for (let c = 0; c < rows.outputs; c++) largest = Math.max(largest, squares[j * rows.outputs + c]);
      return (
        (largest * this.matrix.scale[j] ** 2) / rows.count / (spread + (columns.centre[j] - this.matrix.centre[j]) ** 2)
      );
    });
  }

  #select(use: Use, places: Int32Array): Selection {
    const { outputs, count } = this.host.rows;
    const units = new Units(this.matrix, places, outputs, count, this.#unit);
    return { columns: this.matrix.select(use, places), units };
  }

  #enter(frame: Frame) {
    if (this.#frame?.frame === frame) return this.#frame;
    const { snapshot, features } = frame;
    const { cols, rows } = this.host;
    const places = withIntercept(features, cols);
    if (!this.#working || !isSame(this.#working.units.places, places))
      this.#working = this.#select('minibatches', places);
    if (frame.omitted) this.passes.omit(frame.omitted, this.#unit);
    this.#frame = {
      frame,
      selection: this.#working,
      point: gather(snapshot.point, places, rows.outputs),
      gradient: gather(snapshot.gradient, places, rows.outputs),
    };
    return this.#frame;
  }

  /** Which set of margins is that of a point, computing it if need be. A quadratic loss needs none. */
  async #marginsAt(point: Float64Array): Promise<number | undefined> {
    if (this.host.rows.loss.quadratic) return undefined;
    const held = this.#held;
    let index = held.indexOf(point);
    if (index < 0) index = held.findIndex((other) => isSame(other, point));
    if (index < 0) {
      index = isSame(held[0], this.#anchor.point) ? 1 : 0;
      held[index] = undefined;
      const { columns, units } = this.#whole;
      this.queue.write('vector', units.shift(point));
      await this.passes.run({ mode: 'margins', columns, destination: index }, this.passes.all);
    }
    held[index] = point;
    return index;
  }
}
