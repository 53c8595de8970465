export { categoryMatcher } from '../encoders/category.js';
