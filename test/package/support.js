import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { execute } from '../support/process.js';

/** A user's shell: without what npm and Vitest have set, and without the checkout's tools on the path. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle)_|VITEST|NODE_(ENV|PATH)$)/.test(name)),
);
// Nothing that the registry would add is checked.
Object.assign(env, { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' });
env.PATH = env.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);

/** Resolves to `{ code, stdout, stderr }`, however the program ends. */
export const attempt = (cwd, ...command) => execute(command, { cwd, env });

/** Resolves to `{ stdout, stderr }`, or rejects with both if the program fails. */
export async function run(cwd, ...command) {
  const { code, ...output } = await attempt(cwd, ...command);
  if (code !== 0) throw new Error(`${command.join(' ')} ended with ${code}:\n${output.stdout}${output.stderr}`);
  return output;
}

/** One of the checkout's development tools. */
export const tool = (name) => resolve('node_modules/.bin', name);

/** Makes a project that holds the files of consumer/ and installs these packages. */
export async function newProject(folder, ...installArguments) {
  cpSync('test/package/consumer', folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(folder, 'npm', 'install', ...installArguments);
  return folder;
}

/**
 * Makes a repository of the working tree as it stands, so that changes are checked before they are committed. Its branch
 * `source` is that alone. Its head also has the compiled kernels, which take most of a first build.
 */
export async function newRepository(folder) {
  const { stdout } = await run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  mkdirSync(folder);
  for (const file of stdout.split('\0').filter(existsSync)) cpSync(file, join(folder, file));
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  await run(folder, 'git', 'init');
  await run(folder, 'git', 'add', '.');
  await run(folder, 'git', ...author, 'commit', '--message', 'Copy the working tree');
  await run(folder, 'git', 'branch', 'source');
  const kernels = readdirSync('src/compute').flatMap((name) =>
    name.includes('.generated.') ? `src/compute/${name}` : [],
  );
  for (const file of kernels) cpSync(file, join(folder, file));
  await run(folder, 'git', 'add', '--force', ...kernels);
  await run(folder, 'git', ...author, 'commit', '--message', 'Add the kernels');
  return folder;
}
