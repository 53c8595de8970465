// Whole commands, from a file to a saved model, beside scripts that use scikit-learn, glmnet or LIBLINEAR.
import { runParts } from '../support/choose.js';
import { quality } from './quality.js';
import { slow } from './slow.js';

await runParts({ tables: (shrink) => quality('table', shrink), texts: (shrink) => quality('text', shrink), slow });
