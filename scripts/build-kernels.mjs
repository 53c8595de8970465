// Writes the CPU kernels into a TypeScript module, so that no bundler needs to know about WebAssembly.
import { writeFileSync } from 'node:fs';
import { assemble } from './assemble.mjs';

const base64 = Buffer.from(await assemble('assembly/index.ts')).toString('base64');
writeFileSync('src/backends/cpu/wasm.generated.ts', `export const wasmBase64: string = '${base64}';\n`);
