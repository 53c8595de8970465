// How time and memory grow with threads, rows, features, folds and constraints, and how soon a fit answers an abort.
import { runParts } from '../support/choose.js';
import { abort } from './abort.js';
import { folds } from './folds.js';
import { growth } from './growth.js';
import { memory, repeat } from './memory.js';
import { page } from './page.js';
import { polyhedron } from './polyhedron.js';
import { record } from './record.js';
import { threads } from './threads.js';

await runParts({ threads, page, growth, memory, repeat, folds, polyhedron, abort, record });
