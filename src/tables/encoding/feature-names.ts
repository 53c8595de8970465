import { encoderOf, type Term } from './encoding.js';

export const namesOfFeatures = (term: Term) => encoderOf(term).names(term, false);
