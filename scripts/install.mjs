// Installs the locked dependencies unless they are there already, so that `npm start` and `npm test` work in a new clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/**
 * @param {string} lockFile
 * @returns {Record<string, { version: string, optional?: boolean, optionalDependencies?: object }>}
 */
const packagesOf = (lockFile) => (existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : {});

const { '': root, ...locked } = packagesOf('package-lock.json');
// npm writes this record as the last step of an install.
const installed = packagesOf('node_modules/.package-lock.json');
const ourOptional = Object.keys(root.optionalDependencies ?? {}).map((name) => `node_modules/${name}`);

// The optional packages of other packages are mostly binaries for other systems.
const wanted = Object.keys(locked).filter((path) => !locked[path].optional || ourOptional.includes(path));

if (wanted.some((path) => installed[path]?.version !== locked[path].version)) {
  // No dependency needs its install script, and our own would build a second time.
  execSync('npm ci --ignore-scripts --include=dev --include=optional', { stdio: 'inherit' });
}
