// A sparse matrix for a device, a tile of rows at a time. shaders/sparse-product.wgsl describes a slice.
import { clear, entry, floatAt, indexAt, type Matrix, setFloat } from './memory';

const TILE: usize = 32;
const LINE_BYTES: usize = 8 * TILE;

function valueAt(X: Matrix, at: usize): f64 {
  return X.isFloat32 ? entry<f32>(X.values, at) : entry<f64>(X.values, at);
}

/** Over the tile's `rows` that have a share: adds to each column's count, and raises its largest |x| and share · x². */
export function surveyTile(X: Matrix, rows: usize, shares: usize, counts: usize, largest: usize, peaks: usize): void {
  for (let lane: usize = 0; lane < TILE; lane++) {
    const share = floatAt(shares, lane);
    if (share === 0) continue;
    const row = indexAt(rows, lane);
    for (let at = indexAt(X.indptr, row), end = indexAt(X.indptr, row + 1); at < end; at++) {
      const j = indexAt(X.indices, at);
      const size = abs(valueAt(X, at));
      store<u32>(counts + (j << 2), indexAt(counts, j) + 1);
      if (size > floatAt(largest, j)) setFloat(largest, j, size);
      if (share * size * size > floatAt(peaks, j)) setFloat(peaks, j, share * size * size);
    }
  }
}

/**
 * Writes one of the tile's slices. `ends` counts the pieces up to and including each row's. A row's pieces take its entries
 * in turn, each times its column's `inverse`, and then the intercept's 1. Padding is never read.
 */
export function packSlice(X: Matrix, rows: usize, ends: usize, slice: usize, inverse: usize, out: usize): void {
  clear(out, LINE_BYTES);
  const last = min((slice + 1) * TILE, indexAt(ends, TILE - 1));
  for (let piece = slice * TILE, lane: usize = 0; piece < last; piece++, out += 8) {
    while (indexAt(ends, lane) <= piece) lane++;
    const first = lane === 0 ? 0 : indexAt(ends, lane - 1);
    const pieces = u64(indexAt(ends, lane) - first);
    const start = indexAt(X.indptr, indexAt(rows, lane));
    const end = indexAt(X.indptr, indexAt(rows, lane) + 1);
    const length = u64(end - start + 1);
    const from = start + usize((u64(piece - first) * length) / pieces);
    const to = start + usize((u64(piece - first + 1) * length) / pieces);
    store<u32>(out, to - from);
    store<u32>(out, lane, 4);
    for (let at = from, place = out + LINE_BYTES; at < to; at++, place += LINE_BYTES) {
      const j = at < end ? indexAt(X.indices, at) : X.cols;
      store<u32>(place, j);
      store<f32>(place, at < end ? f32(valueAt(X, at) * floatAt(inverse, j)) : 1, 4);
    }
  }
}
