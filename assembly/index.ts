export { denseGram, panelBytes, sparseGram } from './gram';
export { columnDiagonal, pushAll, readAll } from './hessian';
export { logisticConjugate } from './logistic';
export { evaluateLoss } from './losses';
export { addScaled, clear } from './memory';
export { accumulate, margins, moments, rowQuadratics } from './products';
export { copySelected, countByColumn, countSelected, transposeSelected } from './select';
export { snapshot, survey } from './snapshot';
export { sweep } from './sweep';
