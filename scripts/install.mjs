// Installs the locked dependencies unless they are there already, so that `npm start` and `npm test` work in a new clone.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const stamp = 'node_modules/.svrg-lock-hash';
const hash = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== hash) {
  // The build needs no install script, and that of gpu.js would compile an OpenGL binding that is never loaded.
  execSync('npm ci --ignore-scripts --include=dev', { stdio: 'inherit' });
  writeFileSync(stamp, hash);
}
