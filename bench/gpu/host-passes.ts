import { CpuBackend } from '../../src/backends/cpu/backend.js';

/** Each method that reads rows in one direction, and the argument that lists them. */
const PRODUCTS = { margins: 1, accumulate: 0, moments: 0, rowLengths: 0 };

/**
 * What the CPU reads of the matrix during one fit: its full `gradients`, with the one made in loading, and the rows that
 * it has `sampled`, in passes. The upload and the building of Newton models are not seen here.
 */
export async function countHostPasses<T>(work: () => Promise<T>) {
  const counts = { gradients: 1, sampled: 0 };
  const methods = CpuBackend.prototype as unknown as Record<string, (...args: unknown[]) => unknown>;
  const originals = Object.fromEntries(['snapshot', ...Object.keys(PRODUCTS)].map((name) => [name, methods[name]]));
  for (const [name, original] of Object.entries(originals)) {
    methods[name] = function (this: CpuBackend, ...args) {
      const list = args[PRODUCTS[name as keyof typeof PRODUCTS]] as Int32Array | undefined;
      if (name === 'snapshot') counts.gradients++;
      else counts.sampled += (list ? list.length / this.rows.count : 1) / 2;
      return original.apply(this, args);
    };
  }
  try {
    return { result: await work(), ...counts };
  } finally {
    Object.assign(methods, originals);
  }
}
