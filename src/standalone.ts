// svrg/standalone: the whole library in one file, for a page with no bundler.
export * from './index.js';
export * as worker from './worker.js';
