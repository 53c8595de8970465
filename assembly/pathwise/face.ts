// Conjugate gradients on the face where coordinate descent stands. There the *free* members keep their signs, the
// others stay put, and the model is a plain quadratic.
import { addScaled, clear, copyBytes } from '../memory';
import { combineColumns, dot, dotColumns } from './columns';
import { DAMPING, discardIfWorn, growFactor, isExact, queueForFactor, removeFromFactor, solveFactor } from './factor';
import { isJoint, weigh } from './joint';
import { at, BATCH, type Descent, type Output, outputOf } from './state';
import { isCoupled } from './sweep';

const MOST_ITERATIONS = 30;
/** About those that a fresh factor needs. Outputs that are coupled need more, since each has a factor of its own. */
const FRESH_ITERATIONS = 2;
const COUPLED_ITERATIONS = 8;

function isFree(d: Descent, o: Output, k: usize): bool {
  const j = o.members[k];
  const x = o.x[k];
  return (x !== 0 || d.cost[j] === 0) && x > d.lower[j] && x < d.upper[j] && o.diagonal[k] > 0;
}

/** Lists the free members, those of the factor first and in its order. The factor takes in as many as it can afford. */
function listFree(d: Descent, o: Output, mostWork: f64): void {
  const isKept = d.list;
  clear(at(isKept), o.factorSize << 2);
  for (let k: usize = 0; k < o.count; k++)
    if (o.place[o.members[k]] && isFree(d, o, k)) isKept[o.place[o.members[k]] - 1] = 1;
  for (let place = o.factorSize; place-- > 0; ) if (!isKept[place]) removeFromFactor(d, o, place);
  if (!isJoint(d)) discardIfWorn(d, o);
  let queued: usize = 0;
  for (let k: usize = 0; k < o.count && (o.credit > 0 || isExact(d, o)) && d.work < mostWork; k++) {
    if (!o.place[o.members[k]] && isFree(d, o, k) && queueForFactor(d, o, o.members[k], queued)) queued++;
    if (queued < BATCH) continue;
    growFactor(d, o, queued);
    queued = 0;
  }
  if (queued > 0) growFactor(d, o, queued);
  o.freeCount = o.factorSize;
  for (let k: usize = 0; k < o.count; k++) {
    if (!isFree(d, o, k)) continue;
    const j = o.members[k];
    const t = o.place[j] ? o.place[j] - 1 : o.freeCount++;
    o.free[t] = k;
    o.freeFeatures[t] = j;
  }
}

/** Writes the rows' Hessians times `image` to `weighted`. Under softmax, `meanChange` becomes the images' mean. */
function weighImages(d: Descent): void {
  const rows = d.columns.cols;
  const shares = d.shares;
  const mean = d.meanChange;
  if (isJoint(d)) {
    weigh(d, outputOf(d, 0).image, outputOf(d, 0).weighted);
    return;
  }
  if (isCoupled(d)) clear(at(mean), rows << 3);
  for (let c: usize = 0; c < d.outputs; c++) {
    const image = outputOf(d, c).image;
    const weighted = outputOf(d, c).weighted;
    const factors = isCoupled(d) ? outputOf(d, c).probabilities : outputOf(d, c).curvatures;
    if (isCoupled(d)) for (let i: usize = 0; i < rows; i++) mean[i] += factors[i] * image[i];
    else for (let i: usize = 0; i < rows; i++) weighted[i] = factors[i] * image[i];
  }
  for (let c: usize = 0; isCoupled(d) && c < d.outputs; c++) {
    const image = outputOf(d, c).image;
    const weighted = outputOf(d, c).weighted;
    const probabilities = outputOf(d, c).probabilities;
    for (let i: usize = 0; i < rows; i++) weighted[i] = shares[i] * probabilities[i] * (image[i] - mean[i]);
  }
}

function weighChanges(d: Descent): void {
  for (let c: usize = 0; c < d.outputs; c++)
    copyBytes(at(outputOf(d, c).image), at(outputOf(d, c).change), d.columns.cols << 3);
  weighImages(d);
}

function weighSearches(d: Descent): void {
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    combineColumns(d, o.freeFeatures, o.freeCount, o.search, o.search[o.freeCount], o.image);
  }
  weighImages(d);
}

/** product = (X, 1)ᵀ · weighted */
function readProduct(d: Descent, o: Output): void {
  const weighted = o.weighted;
  let total: f64 = 0;
  for (let i: usize = 0, rows = d.hasIntercept ? d.columns.cols : 0; i < rows; i++) total += weighted[i];
  dotColumns(d, o.freeFeatures, o.freeCount, weighted, o.product);
  o.product[o.freeCount] = total;
}

function ridgeOf(d: Descent, o: Output, t: usize): f64 {
  return d.l2 * d.stiffness[o.freeFeatures[t]] + DAMPING * o.diagonal[o.free[t]];
}

function readSlopes(d: Descent, o: Output): void {
  readProduct(d, o);
  for (let t: usize = 0; t < o.freeCount; t++) {
    const k = o.free[t];
    const j = o.freeFeatures[t];
    o.slope[t] = o.product[t] + o.gradient[k] + d.l2 * d.stiffness[j] * o.x[k] + copysign(d.l1 * d.cost[j], o.x[k]);
  }
  o.slope[o.freeCount] = o.product[o.freeCount] + o.imbalance;
  const bytes = (o.freeCount + 1) << 3;
  copyBytes(at(o.residual), at(o.slope), bytes);
  clear(at(o.direction), bytes);
  clear(at(o.search), bytes);
}

/** Writes the preconditioned residual to `product`, and returns its size in the units of a sweep. */
function precondition(d: Descent, o: Output, onlyFactored: bool = false): f64 {
  const count = o.freeCount;
  const scaled = o.product;
  const level = o.residual[count] / o.totalCurvature;
  let size = level * o.residual[count];
  for (let t: usize = 0; t < count; t++) {
    const centred = o.residual[t] - level * o.moment[o.free[t]];
    const alone = centred / o.diagonal[o.free[t]];
    size += centred * alone;
    scaled[t] = t < o.factorSize ? centred : onlyFactored ? 0 : alone;
  }
  solveFactor(d, o, scaled);
  let shift: f64 = 0;
  for (let t: usize = 0; t < count; t++) shift += o.moment[o.free[t]] * scaled[t];
  scaled[count] = level - shift / o.totalCurvature;
  return size;
}

/** Finds each output's `direction`, and says whether that leads to the face's minimum. */
function conjugateGradients(d: Descent, mostWork: f64): bool {
  const fresh = isCoupled(d) ? COUPLED_ITERATIONS : FRESH_ITERATIONS;
  let previous: f64 = Infinity;
  for (let iteration = 0; iteration <= MOST_ITERATIONS; iteration++) {
    const started = d.work;
    let size: f64 = 0;
    let pairing: f64 = 0;
    for (let c: usize = 0; c < d.outputs; c++) {
      const o = outputOf(d, c);
      size += precondition(d, o);
      pairing += dot(o.residual, o.product, o.freeCount + 1);
    }
    if (size <= d.tolerance) return true;
    if (iteration > fresh && d.work > mostWork) return false;
    for (let c: usize = 0; c < d.outputs; c++) {
      const o = outputOf(d, c);
      for (let t: usize = 0; t <= o.freeCount; t++) o.search[t] = (pairing / previous) * o.search[t] - o.product[t];
    }
    previous = pairing;
    weighSearches(d);
    let bend: f64 = 0;
    for (let c: usize = 0; c < d.outputs; c++) {
      const o = outputOf(d, c);
      readProduct(d, o);
      for (let t: usize = 0; t < o.freeCount; t++) o.product[t] += ridgeOf(d, o, t) * o.search[t];
      bend += dot(o.search, o.product, o.freeCount + 1);
    }
    if (!(bend > 0)) return false;
    for (let c: usize = 0; c < d.outputs; c++) {
      const o = outputOf(d, c);
      addScaled(at(o.direction), at(o.search), pairing / bend, o.freeCount + 1);
      addScaled(at(o.residual), at(o.product), pairing / bend, o.freeCount + 1);
      const spent = (d.work - started) / f64(d.outputs);
      o.credit += spent;
      if (iteration >= fresh && o.factorSize === o.freeCount) o.wear += spent;
    }
  }
  return false;
}

/** The nearest kink of a free member in a direction. */
function kinkOf(d: Descent, o: Output, t: usize, direction: f64): f64 {
  const j = o.freeFeatures[t];
  if (d.cost[j] > 0 && o.x[o.free[t]] * direction < 0) return min(max(0, d.lower[j]), d.upper[j]);
  return direction > 0 ? d.upper[j] : d.lower[j];
}

/** How far it can go in a direction, once it has moved by `gone`. */
function reachOf(d: Descent, o: Output, t: usize, direction: f64, gone: f64 = 0): f64 {
  return direction === 0 ? Infinity : (kinkOf(d, o, t, direction) - o.x[o.free[t]] - gone) / direction;
}

function endOf(d: Descent, o: Output, t: usize, length: f64): f64 {
  const direction = o.direction[t];
  return reachOf(d, o, t, direction) <= length ? kinkOf(d, o, t, direction) : o.x[o.free[t]] + length * direction;
}

/** Moves a free member out of the factor, to just after those that are left in it. */
function retire(d: Descent, o: Output, t: usize): void {
  removeFromFactor(d, o, t);
  for (; t < o.factorSize; t++) {
    swap<usize>(at(o.free), t);
    swap<usize>(at(o.freeFeatures), t);
    swap<f64>(at(o.slope), t);
    swap<f64>(at(o.residual), t);
    swap<f64>(at(o.direction), t);
  }
}

function swap<T>(array: usize, index: usize): void {
  const first = array + (index << alignof<T>());
  const value = load<T>(first);
  store<T>(first, load<T>(first + sizeof<T>()));
  store<T>(first + sizeof<T>(), value);
}

/** Finds `direction` from an exact factor alone, by the active-set method. It says whether the face stayed the same. */
function solveByFactor(d: Descent, o: Output): bool {
  const count = o.freeCount;
  const step = o.product;
  for (let length: f64 = 0; length < 1; ) {
    precondition(d, o, true);
    let first: usize = 0;
    length = 1;
    for (let t: usize = 0; t < o.factorSize; t++) {
      const reach = max(reachOf(d, o, t, -step[t], o.direction[t]), 0);
      if (reach < length) first = t;
      length = min(length, reach);
    }
    addScaled(at(o.direction), at(step), -length, count + 1);
    for (let t: usize = 0; t <= count; t++) o.residual[t] *= 1 - length;
    if (!(length < 1)) break;
    o.direction[first] = kinkOf(d, o, first, -step[first]) - o.x[o.free[first]];
    retire(d, o, first);
  }
  return o.factorSize === count;
}

/** Goes this far along the direction, with no member past its kink, if that lowers the model. */
function moveIfLower(d: Descent, length: f64): bool {
  const rows = d.columns.cols;
  let rise: f64 = 0;
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    for (let t: usize = 0; t < o.freeCount; t++) {
      const move = endOf(d, o, t, length) - o.x[o.free[t]];
      o.search[t] = move;
      rise += (ridgeOf(d, o, t) * move * move) / 2;
    }
    o.search[o.freeCount] = length * o.direction[o.freeCount];
    rise += dot(o.slope, o.search, o.freeCount + 1);
  }
  weighSearches(d);
  for (let c: usize = 0; c < d.outputs; c++) rise += dot(outputOf(d, c).image, outputOf(d, c).weighted, rows) / 2;
  if (!(rise < 0)) return false;
  for (let c: usize = 0; c < d.outputs; c++) {
    const o = outputOf(d, c);
    for (let t: usize = 0; t < o.freeCount; t++) o.x[o.free[t]] = endOf(d, o, t, length);
    o.interceptChange += o.search[o.freeCount];
    addScaled(at(o.change), at(o.image), 1, rows);
  }
  return true;
}

/** Moves towards the face's minimum, and says whether it was reached. */
export function solveFace(d: Descent, mostWork: f64): bool {
  for (let c: usize = 0; c < d.outputs; c++) listFree(d, outputOf(d, c), mostWork);
  weighChanges(d);
  for (let c: usize = 0; c < d.outputs; c++) readSlopes(d, outputOf(d, c));
  let isDirect = true;
  for (let c: usize = 0; c < d.outputs; c++)
    isDirect = isDirect && isExact(d, outputOf(d, c)) && outputOf(d, c).factorSize === outputOf(d, c).freeCount;
  let converged = isDirect || conjugateGradients(d, mostWork);
  for (let c: usize = 0; isDirect && c < d.outputs; c++) converged = solveByFactor(d, outputOf(d, c)) && converged;
  let reach: f64 = 1;
  for (let c: usize = 0; c < d.outputs; c++)
    for (let t: usize = 0; t < outputOf(d, c).freeCount; t++)
      reach = min(reach, reachOf(d, outputOf(d, c), t, outputOf(d, c).direction[t]));
  const isReached = moveIfLower(d, 1);
  d.trustsFactor = d.trustsFactor && isDirect && isReached;
  if (!isReached && reach < 1 && !(reach < 0.2 && moveIfLower(d, max(sqrt(reach), 0.2)))) moveIfLower(d, reach);
  if (converged && reach === 1) return true;
  if (isCoupled(d)) weighChanges(d);
  return false;
}

/** Whether the factors hold most of the members, so that a face is solved for about the price of a sweep or two. */
export function isFactored(d: Descent): bool {
  let lacking: isize = 0;
  for (let c: usize = 0; c < d.outputs; c++) lacking += outputOf(d, c).freeCount - 2 * outputOf(d, c).factorSize;
  return lacking < 0;
}
