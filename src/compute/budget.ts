// The `memory` option: how much a fit may use.
import { platform } from '#threads';

/** A number of bytes, or a text such as `1GB` or `512 MiB`. */
export type MemorySize = number | string;

/** By default a fit takes this share of the machine's memory, or of its container's. */
const SHARE = 0.6;

/** Undefined if it is no size. A kB has 1,000 bytes, and a KiB or a K has 1,024. */
export function bytesIn(size: unknown): number | undefined {
  if (typeof size === 'number') return size >= 1 ? size : undefined;
  const [, amount, prefix, rest] = /^(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?b?)|b)?$/i.exec(String(size).trim()) ?? [];
  const unit = prefix ? (rest.toLowerCase() === 'b' ? 1000 : 1024) ** ('kmgt'.indexOf(prefix.toLowerCase()) + 1) : 1;
  return typeof size === 'string' && amount ? bytesIn(Number(amount) * unit) : undefined;
}

/** In bytes, for a checked option. */
export function budgetOf(memory?: MemorySize): number {
  return bytesIn(memory) ?? SHARE * platform.memory();
}
