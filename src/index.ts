export { SvrgError } from './errors.js';
