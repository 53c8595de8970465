// @ts-nocheck: this is AssemblyScript, whose built-ins TypeScript does not know.

/** Reads `bytes` bytes, a multiple of 64, and does as little with them as will keep the loads from being dropped. */
export function read(start: usize, bytes: usize): i32 {
  let a = i32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let at = start, end = start + bytes; at < end; at += 64) {
    a = v128.xor(a, v128.load(at));
    b = v128.xor(b, v128.load(at, 16));
    c = v128.xor(c, v128.load(at, 32));
    d = v128.xor(d, v128.load(at, 48));
  }
  return i32x4.bitmask(v128.xor(v128.xor(a, b), v128.xor(c, d)));
}
