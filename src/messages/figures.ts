// Numbers as a person reads them, on a terminal or on a page.

/** To some significant digits, with an exponent only for the very small and the very large. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  return size > 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}

export const duration = (seconds: number): string =>
  seconds < 0.9995 ? `${figure(seconds * 1000, 3)} ms` : `${figure(seconds, 3)} s`;

/** A number of bytes, in the units that `memory` takes. */
export function size(bytes: number, digits = 3): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(Number(bytes.toPrecision(digits))) / 3), 0), 4);
  return `${figure(bytes / 1000 ** power, digits)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}
