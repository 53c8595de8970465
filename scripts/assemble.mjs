// Compiles AssemblyScript to a WebAssembly module that imports one shared memory.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import { invertLoops } from './invert-loops.mjs';

const FLAGS = '-O3 --noAssert --runtime stub --use abort= --enable simd,threads --importMemory --noExportMemory';
const MEMORY = '--sharedMemory --initialMemory 1 --maximumMemory 65536';

/**
 * The sources stay valid TypeScript, so that the linter and the formatter read them: AssemblyScript's function
 * decorator is written as the comment `// @inline`, and an import may say `type`, which AssemblyScript does not know.
 * @param {string} source
 */
function toAssemblyScript(source) {
  return source
    .replace(/^\/\/ @inline$/gm, '@inline')
    .replace(/^import [^;]*;/gm, (statement) => statement.replace(/\btype /g, ''));
}

/**
 * @param {string} entry
 * @param {boolean} fused whether to use the fused multiply-add of relaxed SIMD
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function assemble(entry, fused = false) {
  let binary = new Uint8Array();
  const { error, stderr } = await asc.main(
    [entry, '-o', 'out.wasm', ...`${FLAGS} ${MEMORY}`.split(' '), ...(fused ? ['--enable', 'relaxed-simd'] : [])],
    {
      readFile: (name, folder) => readFile(join(folder, name), 'utf8').then(toAssemblyScript, () => null),
      transforms: [invertLoops],
      writeFile: (_name, contents) => {
        if (typeof contents !== 'string') binary = new Uint8Array(contents);
      },
    },
  );
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return binary;
}
