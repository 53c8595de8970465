// npm run bench:tuning -- [JOB or SUITE or sweep or memory ...]
import { runSuites } from '../jobs/suites.js';
import { JOBS } from './jobs.js';
import { memory } from './memory.js';
import { race } from './race.js';
import { sweep } from './sweep.js';

await runSuites(JOBS, race, { sweep, memory });
