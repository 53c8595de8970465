import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readData } from '../../src/io/read.js';
import { inPieces, read, refusal, sample } from './support.js';

const TEXT = '1 1:2\n-1 2:3\n'.repeat(30_000);
const PACKED = {
  gz: gzipSync(TEXT),
  ...Object.fromEntries(['bz2', 'xz', 'zst'].map((it) => [it, sample(`packed.${it}`)])),
};
const rowsIn = async (source) => (await readData(source)).X.rows;

test.each(Object.keys(PACKED))(
  '%s files that are joined are read to the end, wherever the pieces part',
  async (suffix) => {
    const one = PACKED[suffix];
    const joined = Buffer.concat([one, one]);
    for (const source of [joined, inPieces(joined, one.length), inPieces(joined, 7)])
      expect(await rowsIn(source)).toBe(120_000);
    expect(await refusal(read(joined.subarray(0, -9)))).toMatch(/damaged or cut short/);
    expect(await refusal(read(Buffer.concat([one, Buffer.from('and some more text')])))).toMatch(
      /damaged or cut short/,
    );
  },
);

test.each(['gz', 'xz', 'zst'])('zeros after %s data are padding', async (suffix) => {
  expect(await rowsIn(Buffer.concat([PACKED[suffix], Buffer.alloc(512)]))).toBe(60_000);
});

describe('Zstandard', () => {
  const frame = sample('checked.zst');
  const withByte = (at, change) => frame.map((byte, k) => (k === at ? change(byte) : byte));

  test('frames without data are passed over', async () => {
    const skipped = Buffer.of(0x50, 0x2a, 0x4d, 0x18, 4, 0, 0, 0, 1, 2, 3, 4);
    expect(await rowsIn(Buffer.concat([skipped, frame, skipped, frame, skipped]))).toBe(4);
  });

  test('a window of 2 GiB is not allocated', async () => {
    expect(await rowsIn(withByte(5, () => 21 << 3))).toBe(2);
  });

  test('a changed value fails the checksum', async () => {
    expect(await refusal(read(withByte(frame.indexOf(':3') + 1, () => 52)))).toMatch(/its checksum is wrong/);
  });

  test('a dictionary is asked for', async () => {
    expect(await refusal(read(withByte(4, (flags) => flags | 1)))).toMatch(/needs a dictionary/);
  });
});

test.each(['sha256.xz', 'delta.xz'])('%s is not called damaged', async (name) => {
  expect(await refusal(read(sample(name)))).toMatch(/^the xz data has a SHA-256 check, a filter or/);
});

test('a changed value in xz fails the checksum', async () => {
  const packed = sample('checked.xz');
  expect(await rowsIn(packed)).toBe(2);
  packed[packed.indexOf(':3') + 1] = 52;
  expect(await refusal(read(packed))).toMatch(/xz data is damaged/);
});
