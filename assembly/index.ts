export { countAbove, driftWeights, shrinkWeights } from './ball';
export { denseGram, panelBytes, sparseGram } from './gram';
export { addOuterProduct, columnDiagonal, pushAll, readAll } from './hessian';
export { logisticConjugate } from './logistic';
export { evaluateLoss } from './losses';
export { addScaled, clear } from './memory';
export { accumulate, margins, moments } from './products';
export {
  copyListed,
  copySelected,
  countByColumn,
  countSelected,
  packSelected,
  rowQuadratics,
  transposeSelected,
} from './select';
export { snapshot, survey } from './snapshot';
export { sweep } from './sweep';
