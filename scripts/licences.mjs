// A bundle holds copies of other people's packages, whose licences must go with it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * @param {import('esbuild').Metafile} metafile
 * @param {string[]} [first] Notices to put before those of the packages.
 */
export function licencesOf(metafile, first = []) {
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const packages = new Set(bundled.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));

  /** @param {string} folder A package may itself hold borrowed code, credited in a comment that minifying removes. */
  const creditsIn = (folder) =>
    bundled
      .filter((file) => file.startsWith(`${folder}/`))
      .flatMap((file) => readFileSync(file, 'utf8').match(/^\s*(?:\/\*.*?\*\/|(?:\/\/[^\n]*\n)+)/s) ?? [])
      .filter((comment) => /copyright|\(c\)/i.test(comment) && !/redistribution and use/i.test(comment));

  const notices = [...packages].sort().map((folder) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((it) => /^licen[cs]e/i.test(it));
    const brief = `Copyright ${author?.name ?? author ?? `the authors of ${name}`}. Licence: ${license}`;
    const terms = [file ? readFileSync(join(folder, file), 'utf8') : brief, ...new Set(creditsIn(folder))];
    return `${name} ${version}\n\n${terms.map((text) => text.trim()).join('\n\n')}\n`;
  });
  // The Apache licence asks for a copy of itself, and AssemblyScript's is the plain text.
  if (notices.join().includes('Apache')) notices.push(readFileSync('node_modules/assemblyscript/LICENSE', 'utf8'));
  return [...first, ...notices].join(`\n${'-'.repeat(80)}\n\n`);
}
