// Pathwise coordinate descent (Friedman, Hastie and Tibshirani) on the transposed matrix, with proximal Newton steps, for
//   Σ shares · loss + l1 Σ cost · |w| + l2/2 Σ stiffness · w²,   lower ≤ w ≤ upper.
// All that is known of one problem lies in a `Descent`, and lasts from one value of the penalty to the next.
import type { LossTerms } from '../losses';
import type { Matrix } from '../memory';

@unmanaged
export class Floats {
  [key: number]: f64;

  @operator('[]')
  get(index: usize): f64 {
    return load<f64>(changetype<usize>(this) + (index << 3));
  }

  @operator('[]=')
  set(index: usize, value: f64): void {
    store<f64>(changetype<usize>(this) + (index << 3), value);
  }
}

@unmanaged
export class Indices {
  [key: number]: usize;

  @operator('[]')
  get(index: usize): usize {
    return load<u32>(changetype<usize>(this) + (index << 2));
  }

  @operator('[]=')
  set(index: usize, value: usize): void {
    store<u32>(changetype<usize>(this) + (index << 2), value);
  }
}

export function at<T>(array: T): usize {
  return changetype<usize>(array);
}

/** Field for field what src/backends/descent.ts writes and reads, as far as `room`. */
@unmanaged
export class Descent {
  loss!: f64;
  penalty!: f64;
  /** The most by which an optimality condition fails, relative to its l1 penalty. */
  violation!: f64;
  nonzeros!: f64;
  /** Entries touched by the last call. */
  work!: f64;
  /** The sweeps of a Newton step that is not finished; otherwise 0. */
  sweeps!: f64;

  /** Xᵀ, so it has a row for each feature. */
  columns!: Matrix;
  features!: usize;
  outputs!: usize;
  terms!: LossTerms;
  hasIntercept!: u32;
  /** The most variables that an output's factor holds. */
  capacity!: usize;
  seed!: u32;
  /** By row. The last two hold `outputs` values for each. */
  shares!: Floats;
  targets!: Floats;
  derivatives!: Floats;
  /** By feature: the mean of its column, the root mean square about that, and its part in the penalty. */
  centre!: Floats;
  radius!: Floats;
  cost!: Floats;
  stiffness!: Floats;
  lower!: Floats;
  upper!: Floats;
  /** The cost by which a violation is measured: its own, or if it has none, the usual one for its radius. */
  unit!: Floats;
  /** `descentBytes` of them, for all that follows. */
  room!: usize;

  l1!: f64;
  l2!: f64;
  /** For the Newton step under way: Σ diagonal · move² of the last sweep, and the value of that which ends it. */
  moved!: f64;
  tolerance!: f64;
  /** Set while the members in an exact factor can be left to it, so that a sweep need only look for others that enter. */
  trustsFactor!: bool;
  /** Under softmax, each row's changes of margin, averaged with its probabilities. */
  meanChange!: Floats;
  /** Scratch: `BATCH` vectors by row, and two by feature. */
  batch!: Floats;
  list!: Indices;
  values!: Floats;
  /** By feature, under the squared loss, which keeps them the same: `columnMoments`, or zeros until they are needed. */
  sums!: Floats;
  squares!: Floats;
}

/** Only an output's *members*, its working set, may have a weight that is not zero. */
@unmanaged
export class Output {
  intercept!: f64;
  lastIntercept!: f64;
  interceptChange!: f64;
  /** Σ shares · derivative, and Σ `curvatures`. */
  imbalance!: f64;
  totalCurvature!: f64;
  /** The length of the way that derivatives/l1 has gone. */
  travelled!: f64;
  /** See factor.ts. */
  credit!: f64;
  wear!: f64;
  factorCurvature!: f64;
  factorL2!: f64;

  count!: usize;
  freeCount!: usize;
  factorSize!: usize;

  /** By feature: how far `travelled` may grow before it has to be looked at; its place in the factor, from 1. */
  expiry!: Floats;
  place!: Indices;

  /** By member: its feature, its weight, that at the penalty before, and that which the Newton step proposes. */
  members!: Indices;
  w!: Floats;
  last!: Floats;
  x!: Floats;
  /** Σ shares · derivative · column, Σ curvatures · column, and the curvature once the intercept follows. */
  gradient!: Floats;
  moment!: Floats;
  diagonal!: Floats;

  /** By free member, as face.ts has them: the member and its feature. The vectors end with the intercept. */
  free!: Indices;
  freeFeatures!: Indices;
  slope!: Floats;
  residual!: Floats;
  direction!: Floats;
  search!: Floats;
  product!: Floats;

  /** By row, with one more value for the kernels of products.ts. `curvatures` are multiplied by the shares. */
  margins!: Floats;
  change!: Floats;
  curvatures!: Floats;
  probabilities!: Floats;
  /** Derivatives/l1 at the last survey, and the curvatures behind the factor. */
  reference!: Floats;
  factorWeights!: Floats;
  /** Scratch. */
  image!: Floats;
  weighted!: Floats;

  /** The factor's features, and its lower triangle, row after row. */
  factored!: Indices;
  factor!: Floats;
}

/** The most columns that join a factor in one pass over its others. */
export const BATCH: usize = 8;

const OUTPUT_BYTES: usize = (offsetof<Output>() + 63) & ~63;

export function outputOf(d: Descent, c: usize): Output {
  return changetype<Output>(d.room + c * OUTPUT_BYTES);
}

/** Room for `length` values and a few more, in an odd number of cache lines. */
function bytesFor(length: usize): usize {
  return (((length + 15) >>> 3) | 1) << 6;
}

/** The fields of an `Output` from `first` up to `end` are given room for `length` values each. */
function allot(o: usize, first: usize, end: usize, length: usize, next: usize): usize {
  for (let field = first; field < end; field += 4, next += bytesFor(length)) if (o) store<usize>(o + field, next);
  return next;
}

/** Gives each array its place, if there is a `room`, and returns where they end. */
export function layOut(d: Descent): usize {
  const rows = d.columns.cols;
  let next = d.room + d.outputs * OUTPUT_BYTES;
  next = allot(at(d), offsetof<Descent>('meanChange'), offsetof<Descent>('batch'), rows, next);
  next = allot(at(d), offsetof<Descent>('batch'), offsetof<Descent>('list'), BATCH * (rows + 8), next);
  next = allot(at(d), offsetof<Descent>('list'), offsetof<Descent>(), d.features, next);
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = d.room ? at(outputOf(d, c)) : 0;
    next = allot(o, offsetof<Output>('expiry'), offsetof<Output>('margins'), d.features, next);
    next = allot(o, offsetof<Output>('margins'), offsetof<Output>('factored'), rows, next);
    next = allot(o, offsetof<Output>('factored'), offsetof<Output>('factor'), d.capacity, next);
    next = allot(o, offsetof<Output>('factor'), offsetof<Output>(), (d.capacity * (d.capacity + 1)) >>> 1, next);
  }
  return next;
}
