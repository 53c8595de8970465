// Builds dist/: the kernels, one bundle for Node, the modules and the single files for browsers, and the type declarations.
import { rmSync } from 'node:fs';
import './build-kernels.mjs';

rmSync('dist', { recursive: true, force: true });
await import('./build-node.mjs');
await import('./build-browser.mjs');
await import('./build-standalone.mjs');
await import('./build-web.mjs');
await import('./build-types.mjs');
