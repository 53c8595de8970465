// Parquet's repetition and definition levels, which come as runs of one level and runs of packed bits. A page of
// embeddings has a level for each number, nearly all alike, so they are searched without being unpacked.

/** The places among the first `length` levels that do not hold the highest, `top`. It stops after `most` of them. */
export function placesBelow(top: number, bytes: Uint8Array, length: number, most = Infinity): number[] {
  const places: number[] = [];
  const width = 32 - Math.clz32(top);
  for (let at = 0, place = 0; top > 0 && place < length && places.length < most; ) {
    if (at >= bytes.length) throw new Error("a page's levels end early");
    let header = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) {
      byte = bytes[at++];
      header += (byte & 127) * scale;
    }
    const [isPacked, size] = [header % 2 === 1, Math.floor(header / 2)];
    const end = Math.min(length, place + (isPacked ? 8 * size : size));
    if (isPacked) {
      for (let bit = 0; place < end; place++, bit += width) {
        const pair = bytes[at + (bit >> 3)] | (bytes[at + (bit >> 3) + 1] << 8);
        if (((pair >> (bit & 7)) & ((1 << width) - 1)) !== top) places.push(place);
      }
    } else if (bytes[at] !== top) while (place < end && places.length < most) places.push(place++);
    [at, place] = [at + (isPacked ? size * width : 1), end];
  }
  return places;
}
