// A cell of raw bytes is an id or a name, and is read as text that differs wherever the bytes do.
const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** As PostgreSQL spells bytes, so that none is taken for a number. */
export const hexOf = (bytes: Uint8Array): string =>
  `\\x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;

export const uuidOf = (bytes: Uint8Array): string =>
  hexOf(bytes).replace(/^..(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

export function textOfBytes(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    return hexOf(bytes);
  }
}
