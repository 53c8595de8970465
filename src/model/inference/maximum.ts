// The maximum of a `Likelihood`, to rounding, and the variances of its variables. It works in centred variables.
import type { Loaded } from '../../backends/open.js';
import { Cholesky } from '../../linalg/cholesky.js';
import { addScaled, dot, gather, range, scatter } from '../../linalg/vector.js';
import { addOffsets } from '../../problem/problem.js';
import { type Errors, type Estimates, MOST_STEPS, sandwich } from '../../solvers/covariance.js';
import { COLLINEAR, ROUNDING } from '../../solvers/free-variables.js';
import { gradientOf, Information, marginsAt } from './information.js';
import type { Expansion, Likelihood, Scores } from './likelihood.js';

/** In log odds or log hazards: the most that a last step moves any row, and the least by which rows run off in each step. */
const MOVE = { settled: 1e-7, runaway: 0.1 };
/** Rows that run off have left less of the loss than this. */
const LEFT = 1e-6;
/** A variable runs off with them if its part in the direction is this share of the largest. */
const TAKES_PART = 1e-3;

type Solve = (vector: Float64Array) => Float64Array;

const largest = (values: Float64Array) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

class Variables {
  readonly outputs: number;
  readonly firstConstant: number;
  readonly firstThreshold: number;
  /** Those that are not held at zero. Of some that are collinear, the last is. */
  free: Int32Array;

  constructor(
    readonly loaded: Loaded,
    readonly likelihood: Likelihood,
    readonly size: number,
    order: Int32Array,
  ) {
    const { cols, rows } = loaded.host;
    this.outputs = rows.outputs;
    this.firstConstant = cols * this.outputs;
    this.firstThreshold = this.firstConstant + this.outputs;
    const constants = range(size).subarray(
      likelihood.hasIntercept && rows.intercept ? this.firstConstant : this.firstThreshold,
    );
    const weights = [...order].flatMap((j) => Array.from(range(this.outputs), (c) => j * this.outputs + c));
    this.free = Int32Array.of(...constants, ...weights);
  }

  unit(variable: number): Float64Array {
    return new Float64Array(this.size).fill(1, variable, variable + 1);
  }

  /** A variable for the columns as they were given, as a combination of the centred ones. */
  contrast(variable: number): Float64Array {
    const { host, mapping } = this.loaded;
    const contrast = this.unit(variable);
    if (variable < (this.likelihood.hasIntercept ? this.firstConstant : this.firstThreshold)) return contrast;
    // A threshold is taken from the margin, and an intercept is added to it.
    const [output, sign] = variable < this.firstThreshold ? [variable - this.firstConstant, -1] : [0, 1];
    for (let j = 0; j < host.cols; j++)
      contrast[j * this.outputs + output] = sign * (host.columns.centre[j] + (mapping?.shift[j] ?? 0));
    return contrast;
  }

  toGiven(centred: Float64Array): Float64Array {
    return centred.map((value, v) => (v < this.firstConstant ? value : dot(this.contrast(v), centred)));
  }

  async scoresOf(vector: Float64Array): Promise<Scores> {
    const margins = await marginsAt(this.loaded.host, vector.subarray(0, this.firstThreshold));
    return { margins, thresholds: vector.slice(this.firstThreshold) };
  }

  async expand(vector: Float64Array, hasOffsets = true): Promise<Expansion> {
    const { offsets, shares } = this.loaded.host.rows;
    const scores = await this.scoresOf(vector);
    if (hasOffsets) addOffsets(scores.margins, this.outputs, offsets);
    return this.likelihood.at(scores, shares);
  }

  /** `use` is given the information, a solver for it, and the free variables of which it tells nothing. */
  async withInformation<T>(at: Expansion, use: (whole: Information, solve: Solve, open: number[]) => T | Promise<T>) {
    const { host } = this.loaded;
    const { free, size } = this;
    const whole = new Information(host, size - this.firstThreshold);
    await at.inform(whole);
    const { centre, spread } = host.columns;
    function entryAt(a: number, b: number): number {
      const [entry, j] = [whole.entries[free[a] * size + free[b]], Math.floor(free[a] / host.rows.outputs)];
      if (a !== b || j >= host.cols) return entry;
      const sure = entry - (host.matrix.sparse ? ROUNDING * centre[j] ** 2 : 0);
      // A column may vary and yet tell nothing, as one that is constant in each stratum does.
      return sure > COLLINEAR * spread[j] ? sure : 0;
    }
    return host.machine.scoped(async (scope) => {
      const factor = await Cholesky.of(host.machine, scope, free.length, entryAt, COLLINEAR);
      const solve: Solve = (vector) => scatter(factor.solve(gather(vector, free)), free, 1, new Float64Array(size));
      return use(whole, solve, [...free.filter((_, k) => factor.isDependent(k))]);
    });
  }

  /** Holds the collinear variables at zero, and gives the vector in the others that has the same likelihood. */
  async dropCollinear(vector: Float64Array): Promise<Float64Array> {
    // With no weights no row has run off, so only collinearity makes the information singular.
    const level = vector.map((_, v) => Math.max(v - this.firstThreshold, 0) / (this.size - this.firstThreshold + 1));
    return this.withInformation(await this.expand(level, false), (whole, solve, open) => {
      this.free = this.free.filter((v) => !open.includes(v));
      return solve(vector.map((_, v) => dot(whole.row(v), vector)));
    });
  }

  /** The variables that take part in a direction, for the columns as they were given. */
  movedBy(direction: Float64Array): number[] {
    const { spread } = this.loaded.host.columns;
    const terms = direction.map((move, v) => move * Math.sqrt(spread[Math.floor(v / this.outputs)] ?? 1));
    const least = TAKES_PART * largest(terms);
    const moves = (v: number) => Math.abs(terms[v]) > least;
    // What is left in the other weights is dropped, since a large mean would magnify it.
    const given = this.toGiven(direction.map((move, v) => (v >= this.firstConstant || moves(v) ? move : 0)));
    return [...this.free].filter((v) => (v < this.firstConstant ? moves(v) : Math.abs(given[v]) > least));
  }

  async variances(at: Expansion, solve: Solve, errors: Errors): Promise<Float64Array> {
    const { rows, machine } = this.loaded.host;
    const variances = new Float64Array(this.size);
    for (const v of this.free) {
      const contrast = this.contrast(v);
      const solved = solve(contrast);
      variances[v] = errors.isRobust
        ? sandwich(at.residuals(await this.scoresOf(solved)), rows.shares, errors.clusters)
        : Math.max(dot(contrast, solved), 0);
      if (machine.pacer.due) await machine.pacer.pause();
    }
    return variances;
  }
}

/** Halves a step until it does no harm. */
async function descend(variables: Variables, from: Float64Array, at: Expansion, step: Float64Array) {
  for (let length = 1; length > 1e-6; length /= 2) {
    const vector = addScaled(from.slice(), step, -length);
    const next = await variables.expand(vector);
    if (next.loss <= at.loss * (1 + 1e-12)) return [vector, next] as const;
  }
  return [from, at] as const;
}

/** `start` is a point and then the thresholds, near the optimum. `order` lists the columns, a baseline after its others. */
export async function maximize(
  loaded: Loaded,
  likelihood: Likelihood,
  start: Float64Array,
  order: Int32Array,
  errors: Errors,
): Promise<Estimates> {
  const { host } = loaded;
  const variables = new Variables(loaded, likelihood, start.length, order);
  const shifts = addScaled(variables.toGiven(start), start, -1);
  let vector = await variables.dropCollinear(addScaled(start.slice(), shifts, -1));
  let at = await variables.expand(vector);
  for (let steps = 1; ; steps++) {
    const gradient = Float64Array.of(...(await gradientOf(host, at.slopes.margins)), ...at.slopes.thresholds);
    const found = await variables.withInformation(at, async (whole, solve, open) => {
      const step = solve(gradient);
      const { margins, thresholds } = await variables.scoresOf(step);
      const counted = margins.map((move, k) => (host.rows.shares[Math.floor(k / variables.outputs)] > 0 ? move : 0));
      const move = Math.max(largest(counted), largest(thresholds));
      const here = at;
      [vector, at] = await descend(variables, vector, at, step);
      if (move > MOVE.settled && steps < MOST_STEPS) return undefined;
      const runsOff = move > MOVE.runaway && dot(step, gradient) < LEFT;
      const directions = open.map((v) => addScaled(solve(whole.row(v)), variables.unit(v), -1));
      const moved = new Set([...directions, ...(runsOff ? [step] : [])].flatMap((it) => variables.movedBy(it)));
      const variances = await variables.variances(here, solve, errors);
      for (const v of moved) variances[v] = Infinity;
      const runaway = moved.size > 0 ? { variables: [...moved].sort((a, b) => a - b) } : undefined;
      return { settled: move <= MOVE.settled, runaway, variances };
    });
    if (!found) continue;
    const free = new Set(variables.free);
    const collinear = [...range(variables.firstConstant)].filter((v) => !free.has(v));
    return { ...found, point: variables.toGiven(vector), loss: at.loss, collinear, pearson: 1 };
  }
}
