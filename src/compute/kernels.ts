type Address = number;
type RowRange = [X: Address, from: number, to: number];
type ListRange = [X: Address, list: Address, from: number, to: number];
type OutputRange = [from: number, to: number, outputs: number];
type Square = [A: Address, stride: number];
type VariableRange = [H: Address, image: Address, list: Address, from: number, to: number];

/** The exports of assembly/index.ts, where each is described. */
export interface Kernels {
  clear(address: Address, bytes: number): void;
  touchPages(address: Address, bytes: number): void;
  addScaled(y: Address, x: Address, factor: number, count: number): void;
  driftWeights(w: Address, drift: Address, count: number, shrink: number, reach: number): void;
  countAbove(w: Address, count: number, threshold: number, mass: Address): number;
  shrinkWeights(w: Address, sums: Address, count: number, threshold: number): void;
  evaluateLoss(
    terms: Address,
    from: number,
    to: number,
    outputs: number,
    z: Address,
    y: Address,
    shares: Address,
  ): number;
  logisticConjugate(...args: [...OutputRange, derivatives: Address, shares: Address, scale: number]): number;
  softmaxConjugate(...args: [...OutputRange, derivatives: Address, y: Address, shares: Address, scale: number]): number;
  hessianProduct(
    ...args: [
      ...ListRange,
      outputs: number,
      vector: Address,
      curvatures: Address,
      coupled: number,
      weights: Address,
      room: Address,
      sum: Address,
    ]
  ): void;
  dualEpoch(block: Address, part: number, parts: number, seed: number): void;
  panelPassBytes(pass: Address): number;
  panelPass(pass: Address, from: number, to: number, room: Address, sum: Address): void;
  roundedPassBytes(pass: Address): number;
  roundedPass(pass: Address, from: number, to: number, room: Address, sum: Address): void;
  packWeights(pass: Address, point: Address, room: Address): number;
  unpackSum(pass: Address, sum: Address, unit: number, gradient: Address): void;
  eliminate(
    ...args: [...Square, isFloat32: number, from: number, to: number, left: number, right: number, floors: Address]
  ): void;
  mirror(...args: [...Square, from: number, to: number]): void;
  solveFactored(...args: [...Square, size: number, B: Address, count: number]): void;
  equilibrate(...args: [...Square, size: number, ridge: Address, damping: number, ...Square]): void;
  margins(...args: [...ListRange, outputs: number, point: Address, out: Address]): void;
  accumulate(...args: [...ListRange, outputs: number, factors: Address, weights: Address, sum: Address]): void;
  moments(...args: [...ListRange, factors: Address, weights: Address, sums: Address]): void;
  rowQuadratics(...args: [...ListRange, slots: Address, terms: Address, out: Address]): void;
  widen(values: Address, count: number): void;
  normalizeRows(matrix: Address, from: number, to: number): void;
  shiftAndScale(matrix: Address, from: number, to: number, shift: Address, scale: Address): void;
  copyListed(...args: [...ListRange, copy: Address]): void;
  snapshot(
    ...args: [
      ...RowRange,
      outputs: number,
      kernel: number,
      point: Address,
      targets: Address,
      shares: Address,
      derivatives: Address,
      sum: Address,
    ]
  ): void;
  survey(
    ...args: [...RowRange, beside: number, shares: Address, derivatives: Address, flag: Address, sum: Address]
  ): void;
  sparseSquares(...args: [...RowRange, out: Address]): void;
  countSelected(...args: [...RowRange, slots: Address, counts: Address]): void;
  copySelected(...args: [...RowRange, features: Address, slots: Address, copy: Address, limit: number]): void;
  countByColumn(...args: [...ListRange, slots: Address, counts: Address]): void;
  transposeSelected(
    ...args: [
      ...ListRange,
      slots: Address,
      shifts: Address,
      scales: Address,
      roots: Address,
      cursors: Address,
      entries: Address,
    ]
  ): void;
  packSelected(
    ...args: [
      ...ListRange,
      features: Address,
      count: number,
      shifts: Address,
      scales: Address,
      roots: Address,
      length: number,
      entries: Address,
    ]
  ): void;
  sparseGram(
    ...args: [
      ...ListRange,
      weights: Address,
      slots: Address,
      count: number,
      scratch: Address,
      gram: Address,
      stride: number,
    ]
  ): void;
  panelBytes(stride: number): number;
  denseGram(
    ...args: [
      ...ListRange,
      weights: Address,
      features: Address,
      count: number,
      shifts: Address,
      scales: Address,
      precise: number,
      panel: Address,
      gram: Address,
      stride: number,
      top: number,
      bottom: number,
    ]
  ): void;
  addOuterProduct(H: Address, size: number, vector: Address, weight: number): void;
  columnDiagonal(H: Address, from: number, to: number, out: Address): void;
  pushAll(...args: [...VariableRange, changes: Address]): void;
  readAll(...args: [...VariableRange, out: Address]): void;
  transposeRows(...args: [...RowRange, cursors: Address, copy: Address]): void;
  surveyTile(X: Address, rows: Address, shares: Address, counts: Address, largest: Address, peaks: Address): void;
  packSlice(X: Address, rows: Address, ends: Address, slice: number, inverse: Address, out: Address): void;
  descentBytes(descent: Address): number;
  openDescent(descent: Address, start: Address): void;
  moveDescent(descent: Address, l1: number, l2: number, stretch: number): void;
  stepDescent(descent: Address, accuracy: number): void;
  resumeDescent(descent: Address): void;
  surveyDescent(descent: Address): void;
  descentMargins(descent: Address, list: Address, count: number, out: Address): void;
  readDescent(descent: Address, features: Address, point: Address, gradient: Address): number;
  sweep(H: Address, image: Address, program: Address, list: Address, from: number, to: number): number;
}

/** A kernel's name and its arguments, which can be sent to another thread. */
export type Call = { [Name in keyof Kernels]: [Name, ...Parameters<Kernels[Name]>] }[keyof Kernels];

/** The address of an array in the arena. An absent one is at 0. */
export function address(array: ArrayBufferView | undefined): Address {
  return array ? array.byteOffset : 0;
}
