// svrg/predict: scoring alone, in one small file.
export { SvrgError } from './errors.js';
export { predict } from './model/prediction/predict.js';
