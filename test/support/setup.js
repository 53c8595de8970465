import fc from 'fast-check';

fc.configureGlobal({ seed: 20141, numRuns: 100 });
