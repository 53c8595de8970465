import { rmSync } from 'node:fs';
import { open, statfs, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SvrgError } from '../../errors.js';
import { count } from '../../messages/wording.js';
import { WRITE_FAULTS } from '../write-file.js';
import { readFully } from './file-ranges.js';
import { bytesOf, closedError, type TemporaryFile } from './ranges.js';

/** Linux's numbers for tmpfs and ramfs. */
const IN_MEMORY = [0x01021994, 0x858458f6];

/** Where an open file cannot lose its name, it is removed later. Gives what removes it. */
function removeOnExit(path: string): () => void {
  const remove = () => {
    process.off('exit', remove);
    rmSync(path, { force: true });
  };
  process.on('exit', remove);
  return remove;
}

/** The file loses its name at once, so the system frees it however the process ends. */
export async function temporaryFile(folder = tmpdir()): Promise<TemporaryFile> {
  let size = 0;
  let isClosed = false;
  const fail = (cause: NodeJS.ErrnoException): never => {
    const reason = WRITE_FAULTS[cause.code ?? ''] ?? cause.message;
    const written = size > 0 ? ` after ${count(size)} bytes` : '';
    const message = `cannot write a temporary file in ${folder}: ${reason}${written}; \`temporaryFolder\` names another place`;
    throw new SvrgError('backend', message, { cause });
  };
  const path = join(folder, `svrg-${crypto.randomUUID()}.tmp`);
  const file = await open(path, 'wx+', 0o600).catch(fail);
  const remove = await unlink(path).catch(() => removeOnExit(path));
  const system = await statfs(folder).catch(() => undefined);
  return {
    note: IN_MEMORY.includes(system?.type ?? 0)
      ? `temporary files go to ${folder}, which is held in memory; \`temporaryFolder\` names a place on a disk`
      : undefined,
    get size() {
      return size;
    },
    async append(array) {
      if (isClosed) throw closedError();
      const bytes = bytesOf(array);
      for (let at = 0; at < bytes.length; ) {
        const { bytesWritten } = await file.write(bytes, at, Math.min(bytes.length - at, 2 ** 30), size).catch(fail);
        at += bytesWritten;
        size += bytesWritten;
      }
    },
    async readInto(position, into) {
      if (isClosed) throw closedError();
      await readFully(file, position, into).catch((cause) => {
        throw new SvrgError('backend', `cannot read a temporary file in ${folder}: ${cause.message}`, { cause });
      });
    },
    async close() {
      isClosed = true;
      await file.close();
      remove?.();
    },
  };
}
