// The margin that each row would get from a fit without it, by one Newton step from the fit on all rows (Pregibon; Rad and
// Maleki). With s the row's share, u and W its loss's derivatives and Hessian, H the whole Hessian on the free weights, and
// Q = xᵀH⁻¹x:      z + (I − sQW)⁻¹ sQu.
// That is exact for a quadratic loss, as long as the same weights stay free.

import type { Backend } from '../../backends/backend.js';
import { wholeOf } from '../../backends/backend.js';
import type { Loaded } from '../../backends/open.js';
import type { Scope } from '../../compute/arena.js';
import { forEachInRow, type Matrix } from '../../data/matrix.js';
import { Random } from '../../data/random.js';
import { SvrgError } from '../../errors.js';
import { Cholesky } from '../../linalg/cholesky.js';
import type { Hessian } from '../../linalg/hessian.js';
import { dot, range } from '../../linalg/vector.js';
import { count } from '../../messages/wording.js';
import type { Penalty } from '../../problem/penalty.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import { evenSample } from '../auto/curvature.js';

const MOST_VARIABLES = 4096;
/** Rows whose Q is found at a time. */
const BLOCK = 128;
/** A pivot below this fraction of its diagonal marks a dependent variable. A leverage is kept this far below 1. */
const DEPENDENT = 1e-12;

/** Rows, and the features of theirs in which H is taken. */
interface Design {
  backend: Backend;
  X: Matrix;
  features: Int32Array;
  isFree(feature: number, output: number): boolean;
}

/** Solves a small system in place, with no pivoting. It is I less a contraction. */
function solveSmall(A: Float64Array, b: Float64Array): void {
  const size = b.length;
  for (let k = 0; k < size; k++) {
    const pivot = Math.abs(A[k * (size + 1)]) < DEPENDENT ? DEPENDENT : A[k * (size + 1)];
    for (let j = k; j < size; j++) A[k * size + j] /= pivot;
    b[k] /= pivot;
    for (let i = 0; i < size; i++) {
      const factor = i === k ? 0 : A[i * size + k];
      for (let j = k + 1; j < size; j++) A[i * size + j] -= factor * A[k * size + j];
      b[i] -= factor * b[k];
    }
  }
}

function tooMany(variables: number): SvrgError {
  const sizes = `${count(variables)} weights are free, and it can take ${count(MOST_VARIABLES)}`;
  return new SvrgError('usage', `\`folds\` loo needs the whole Hessian, but ${sizes}; give a number of folds`);
}

export class LeaveOneOut {
  /** Of the last call: the mean by which a row pulls its own margin. 1 means that it is fitted whatever its target. */
  leverage = 0;
  #rowSpace?: Design;

  constructor(private readonly loaded: Loaded) {}

  /** `point` solves the problem under a penalty that splits by coordinate. */
  async marginsAt(point: Float64Array, penalty: Penalty): Promise<Float64Array> {
    const { host } = this.loaded;
    const { outputs, loss, targets } = host.rows;
    const design = await this.#design(point, penalty);
    const { backend, features } = design;
    const variables = (features.length + 1) * (loss.quadratic ? 1 : outputs);
    if (variables > MOST_VARIABLES + outputs) throw tooMany(variables);
    return host.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, targets.length);
      await host.margins(point, undefined, margins);
      const derivatives = scope.floats(margins);
      await host.rows.evaluateAll(derivatives);
      const snapshot = { point, derivatives, loss: 0, lossError: 0, gradient: point };
      const sample = await evenSample(host, scope, snapshot, Infinity, new Random(0));
      const { hessian, centre } = await backend
        .curvature(sample)
        .hessian(scope, features, { form: 'gram', precise: true });
      const step = { design, hessian, centre, l2: penalty.ridge, margins, derivatives, curvatures: sample.curvatures };
      this.leverage = 0;
      const all = [...range(outputs)];
      if (loss.target === 'multiclass') await this.#step(step, all, [0]);
      else if (loss.quadratic && penalty.elasticNetL1 === 0) await this.#step(step, [0], all);
      else for (const c of all) await this.#step(step, [c], [0]);
      return margins.slice();
    });
  }

  async #design(point: Float64Array, penalty: Penalty): Promise<Design> {
    const { host } = this.loaded;
    const { count: rows, outputs } = host.rows;
    if (penalty.elasticNetL1 === 0 && rows < host.cols) {
      if (rows > MOST_VARIABLES) throw tooMany(host.cols * outputs);
      this.#rowSpace ??= await host.machine.scoped((scope) => this.#toRowSpace(scope));
      return this.#rowSpace;
    }
    const { l1 = 0, lower = 0, upper = 0 } = penalty.regularizer.coordinates ?? {};
    const isFree = (j: number, c: number) => {
      const v = j * outputs + c;
      return (point[v] !== 0 || valueAt(l1, v) === 0) && point[v] > valueAt(lower, v) && point[v] < valueAt(upper, v);
    };
    const features = range(host.cols).filter((j) => range(outputs).some((c) => isFree(j, c)));
    return { backend: host, X: wholeOf(host).view, features, isFree };
  }

  /** Under l2 alone, Q depends only on the rows' products with each other, which the factor of their Gram matrix has too. */
  async #toRowSpace(scope: Scope): Promise<Design> {
    const { host } = this.loaded;
    const { count: rows } = host.rows;
    const { entries, stride } = await wholeOf(host).rowGram(scope);
    const factor = await Cholesky.of(host.machine, scope, rows, (i, j) => entries[i * stride + j], 1e-14);
    const X = { rows, cols: rows, values: factor.lower() };
    return { backend: await host.restrict({ X }), X, features: range(rows), isFree: () => true };
  }

  /** Moves the margins of some outputs that are `coupled`, and those of the outputs at each of the `shifts` from them alike. */
  #step(step: Step, coupled: number[], shifts: number[]): Promise<void> {
    const { design, hessian, centre, l2, margins, derivatives, curvatures } = step;
    const { X, features, isFree } = design;
    const { machine, rows } = this.loaded.host;
    const { outputs, shares, loss } = rows;
    const size = coupled.length;
    const variables = range(hessian.size).filter((v) => {
      const [slot, c] = [Math.floor(v / outputs), v % outputs];
      return coupled.includes(c) && (slot === features.length || isFree(features[slot], c));
    });
    const ridge = (a: number, b: number) =>
      a === b && variables[a] < features.length * outputs
        ? valueAt(l2, features[Math.floor(variables[a] / outputs)] * outputs)
        : 0;
    const entryAt = (a: number, b: number) => hessian.entry(variables[a], variables[b]) + ridge(a, b);
    const [slots, owners] = [
      variables.map((v) => Math.floor(v / outputs)),
      variables.map((v) => coupled.indexOf(v % outputs)),
    ];
    const slotOf = new Int32Array(X.cols).fill(features.length + 1);
    for (const [slot, j] of features.entries()) slotOf[j] = slot;
    const x = new Float64Array(features.length + 2).fill(1);
    const [Q, A, move] = [size * size, size * size, size].map((length) => new Float64Array(length));
    const coupling = Number(loss.target === 'multiclass');

    const write = (row: number, out: Float64Array[]) => {
      for (let slot = 0; slot < centre.length; slot++) x[slot] = -centre[slot];
      forEachInRow(X, row, (j, value) => {
        x[slotOf[j]] += value;
      });
      for (const vector of out) vector.fill(0);
      for (let a = 0; a < variables.length; a++) out[owners[a]][a] = x[slots[a]];
    };
    const moveRow = (row: number, solved: Float64Array[], first: number) => {
      for (let a = 0; a < size; a++)
        for (let b = 0; b <= a; b++) Q[a * size + b] = Q[b * size + a] = shares[row] * dot(solved[a], solved[b]);
      const [u, p] = [derivatives, curvatures].map((values) => values.subarray(first, first + size));
      let leverage = 0;
      for (let a = 0; a < size; a++) {
        const own = Q.subarray(a * size, (a + 1) * size);
        const mean = coupling * dot(own, p);
        for (let b = 0; b < size; b++) A[a * size + b] = Number(a === b) - (own[b] - mean) * p[b];
        leverage += (1 - A[a * (size + 1)]) / (size - coupling);
        move[a] = dot(own, u);
      }
      solveSmall(A, move);
      for (let a = 0; a < size; a++) margins[first + a] += move[a];
      this.leverage += (shares[row] * leverage * size) / outputs;
    };

    return machine.scoped(async (scope) => {
      const factor = await Cholesky.of(machine, scope, variables.length, entryAt, DEPENDENT, BLOCK * size);
      const blocks = Array.from({ length: BLOCK }, (_, t) => coupled.map((_, a) => factor.spareRow(t * size + a)));
      for (let top = 0; top < X.rows; top += BLOCK) {
        const some = blocks.slice(0, X.rows - top);
        for (const [t, vectors] of some.entries()) write(top + t, vectors);
        await factor.solveSpareRows(machine, some.length * size);
        for (const [t, vectors] of some.entries())
          for (const shift of shifts) moveRow(top + t, vectors, (top + t) * outputs + coupled[0] + shift);
      }
    });
  }
}

interface Step {
  design: Design;
  hessian: Hessian;
  centre: Float64Array;
  l2: PerVariable;
  /** For each row and output. The margins are moved in place. */
  margins: Float64Array;
  derivatives: Float64Array;
  curvatures: Float64Array;
}
