import { type Encoding, encoderOf, type Term, termsIn } from './encoding.js';

export const namesOfFeatures = (term: Term) => encoderOf(term).names(term, false);
export const fitsVersion1 = (encoding: Encoding) =>
  !encoding.missing && termsIn(encoding).every(({ term, encoder }) => encoder.version(term) === 1);
