// Writes the CPU kernels into TypeScript modules, so that no bundler needs to know about WebAssembly.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const BUILDS = [
  { module: 'src/compute/wasm.generated.ts', fused: false },
  { module: 'src/compute/wasm-fused.generated.ts', fused: true },
];

const sources = readdirSync('assembly', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
const tools = [
  'scripts/assemble.mjs',
  'scripts/invert-loops.mjs',
  'scripts/build-kernels.mjs',
  'node_modules/assemblyscript/package.json',
];
const hash = createHash('sha256');
for (const file of [...sources.map((name) => `assembly/${name}`), ...tools]) hash.update(readFileSync(file));
const header = `// Compiled from sources with the hash ${hash.digest('hex')}\n`;

/**
 * A low byte is one printable character, and any other has a mark before it. That gzips nearly as well as the bytes do, and
 * much better than base64 or hexadecimal. `fromText` in src/compute/compile.ts reads it.
 * @param {number} byte
 */
const spell = (byte) => ['', '#', '%'][Math.floor(byte / 86)] + String.fromCharCode(40 + (byte % 86));

for (const { module, fused } of BUILDS) {
  // Compiling takes most of a build's time.
  if (existsSync(module) && readFileSync(module, 'utf8').startsWith(header)) continue;
  const { assemble } = await import('./assemble.mjs');
  const text = Array.from(await assemble('assembly/index.ts', fused), spell).join('');
  writeFileSync(module, `${header}export const wasmText: string = ${JSON.stringify(text)};\n`);
}
