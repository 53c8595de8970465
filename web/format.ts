// Numbers as the workbench shows them.

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(1));

export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size > 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(Math.min(digits - 1, 3));
  return (value + 0).toLocaleString('en-US', { maximumSignificantDigits: digits });
}

export const duration = (seconds: number): string =>
  seconds < 1 ? `${figure(1000 * seconds, 3)} ms` : `${figure(seconds, 3)} s`;

export const megabytes = (bytes: number): string =>
  bytes < 1e6 ? `${figure(bytes / 1e3, 3)} kB` : `${figure(bytes / 1e6, 3)} MB`;
