// Packs the package once, and installs it in a project outside the checkout that the test files share.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newProject, newRepository, run } from './support.js';

export default async function setup({ provide }) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'svrg-package-')));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    const { stdout } = await run('.', 'npm', 'pack', '--json', '--pack-destination', folder);
    const [{ filename, files }] = JSON.parse(stdout);
    const tarball = join(folder, filename);
    provide('package', {
      folder,
      tarball,
      files: files.map(({ path }) => path),
      project: await newProject(join(folder, 'project'), tarball),
      repository: await newRepository(join(folder, 'repository')),
    });
  } catch (error) {
    remove();
    throw error;
  }
  return remove;
}
