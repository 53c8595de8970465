import { afterEach, expect, test, vi } from 'vitest';
import { Room } from '../../../src/io/large/room.js';
import { expectRefusal } from '../../model/support.js';

afterEach(() => vi.unstubAllEnvs());

test('with no folder to write to, data stays in memory unless a limit is set', async () => {
  vi.stubEnv('TMPDIR', '/no/such/folder');
  await expectRefusal(() => new Room({ memory: '1GB' }).temporary(), 'backend', /cannot write a temporary file/);
  const room = new Room({});
  const file = await room.temporary();
  await file.append(Float64Array.of(1, 2, 3));
  const read = new Float64Array(2);
  await file.readInto(8, read);
  expect([...read]).toEqual([2, 3]);
  expect([...room.notes].join()).toMatch(/held in memory: cannot write a temporary file in \/no\/such\/folder/);
  await room.close();
});
