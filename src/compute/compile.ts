// The kernels are built twice, with and without fused multiply-add. An engine loads only the one that suits it.
import { SvrgError } from '../errors.js';

let compiled: Promise<WebAssembly.Module> | undefined;

function fromHex(text: string): Uint8Array<ArrayBuffer> {
  const digits = new TextEncoder().encode(text);
  const bytes = new Uint8Array(text.length / 2);
  for (let k = 0; k < bytes.length; k++) {
    const high = digits[2 * k];
    const low = digits[2 * k + 1];
    bytes[k] = (((high & 15) + 9 * (high >> 6)) << 4) + (low & 15) + 9 * (low >> 6);
  }
  return bytes;
}

/** A module whose function `f` gives 2 · 3 + 4 by `f32x4.relaxed_madd`. */
const FUSED_PROBE =
  '0061736d010000000105016000017d03020100070501016600000a1f011d004300000040fd134300004040fd134300008040fd13fd8502fd1f000b';

/** Drafts of relaxed SIMD took the operands in another order, so it is not enough that the probe compiles. */
export function hasFusedMultiplyAdd(): boolean {
  const bytes = fromHex(FUSED_PROBE);
  if (!WebAssembly.validate(bytes)) return false;
  return (new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f as () => number)() === 10;
}

/** The least module fails only where all WebAssembly is forbidden. */
async function checkAllowed(): Promise<void> {
  if (typeof WebAssembly === 'undefined')
    throw new SvrgError(
      'backend',
      'fitting needs WebAssembly, which is turned off here, as by --jitless or a locked-down browser',
    );
  await WebAssembly.compile(fromHex(FUSED_PROBE.slice(0, 16))).catch((cause) => {
    throw new SvrgError(
      'backend',
      "WebAssembly may not be compiled here. In a page, add 'wasm-unsafe-eval' to the script-src of its content security policy",
      { cause },
    );
  });
}

async function compile(): Promise<WebAssembly.Module> {
  await checkAllowed();
  const { wasmHex } = await (hasFusedMultiplyAdd()
    ? import('./wasm-fused.generated.js')
    : import('./wasm.generated.js'));
  return WebAssembly.compile(fromHex(wasmHex));
}

export function compileKernels(): Promise<WebAssembly.Module> {
  compiled ??= compile().catch((error) => {
    // A download that failed may succeed next time.
    compiled = undefined;
    throw error;
  });
  return compiled;
}
