// A quick hash of arrays, texts and the objects that hold them, to tell whether rows are the same as before.

/** Each step is one to one in the hash and in the word, so a change of a single word always shows. */
function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashWords(words: Int32Array | Uint8Array, start: number): number {
  let hash = mix(start, words.length);
  for (let at = 0; at < words.length; at++) hash = mix(hash, words[at]);
  return hash;
}

export function hashOf(value: unknown, start = 0): number {
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, byteLength } = value;
    const isAligned = byteOffset % 4 === 0 && byteLength % 4 === 0;
    return hashWords(
      isAligned ? new Int32Array(buffer, byteOffset, byteLength / 4) : new Uint8Array(buffer, byteOffset, byteLength),
      start,
    );
  }
  if (typeof value === 'object' && value !== null)
    return Object.values(value).reduce((hash: number, entry) => hashOf(entry, hash), mix(start, 1));
  const text = String(value);
  let hash = mix(start, text.length);
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}
