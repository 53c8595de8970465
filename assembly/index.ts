export { countAbove, driftWeights, shrinkWeights } from './ball';
export { eliminate, equilibrate, mirror, solveFactored } from './cholesky';
export { sweep } from './coordinate-descent';
export { dualEpoch } from './dual-epoch';
export { packSlice, surveyTile } from './ellpack';
export { denseGram, panelBytes, sparseGram } from './gram';
export { addOuterProduct, columnDiagonal, pushAll, readAll } from './hessian';
export { logisticConjugate } from './logistic';
export { evaluateLoss, softmaxConjugate } from './losses';
export { addScaled, clear, touchPages } from './memory';
export { panelPass, panelPassBytes } from './panel';
export { packWeights, unpackSum } from './panel-weights';
export {
  descentBytes,
  descentMargins,
  moveDescent,
  openDescent,
  readDescent,
  resumeDescent,
  stepDescent,
} from './pathwise/steps';
export { surveyDescent } from './pathwise/survey';
export { accumulate, margins, moments } from './products';
export { roundedPass, roundedPassBytes } from './rounded-panel';
export { normalizeRows, shiftAndScale, widen } from './scaling';
export { copyListed, copySelected, countSelected, rowQuadratics } from './select';
export { hessianProduct, snapshot, survey } from './snapshot';
export { sparseSquares } from './sparse';
export { countByColumn, packSelected, transposeRows, transposeSelected } from './transpose';
