// The kernels are built twice, with and without fused multiply-add. An engine loads only the one that suits it.
import { SvrgError } from '../errors.js';

let compiled: Promise<WebAssembly.Module> | undefined;

const fromHex = (text: string) => Uint8Array.from(text.match(/../g) ?? [], (digits) => Number.parseInt(digits, 16));

/** Undoes `spell` in scripts/build-kernels.mjs, in place, and counts the bytes. The marks are the codes 35 and 37. */
function fromText(codes: Uint8Array<ArrayBuffer>): number {
  let length = 0;
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    codes[length++] = code < 40 ? 43 * (code - 33) + codes[++at] - 40 : code - 40;
  }
  return length;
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
  const { wasmText } = await (hasFusedMultiplyAdd()
    ? import('./wasm-fused.generated.js')
    : import('./wasm.generated.js'));
  const bytes = new TextEncoder().encode(wasmText) as Uint8Array<ArrayBuffer>;
  return WebAssembly.compile(bytes.subarray(0, fromText(bytes)));
}

export function compileKernels(): Promise<WebAssembly.Module> {
  compiled ??= compile().catch(async (error) => {
    // A download that failed may succeed next time.
    compiled = undefined;
    await checkAllowed();
    throw error;
  });
  return compiled;
}
