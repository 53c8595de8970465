export { SvrgError } from './errors.js';
export { fit } from './model/fit.js';
export type { Model } from './model/model.js';
export type { FitOptions } from './model/options.js';
