// Builds dist/types: the declarations that the entry points reach, and no others. Whole files would bring in the
// solver's internals, and WebGPU's types with them. tsc's output is regular enough to prune as text: a statement,
// or its comment, starts in the first column. test/package/types.test.js compiles the result.
import { execSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ALL = '.cache/types';
const STATEMENT = /^(?:\/\*\*.*?\*\/\n)?\w[^\n]*\n(?:[ \]})][^\n]*\n)*/gms;
/** tsc puts the comment on a member of a union in the first column too. */
const IN_UNION = /(?<=[=|] )\n\/\*\*.*?\*\/\n|\n\/\*\*(?:(?!\*\/).)*\*\/\n(?= \|)/gs;
const LIST = /^((?:import|export)(?: type)?) \{ (.*) \}(?: from ['"](\..*)\.js['"])?;$/m;
const STAR = /^export \* from ['"](\..*)\.js['"];$/m;
const DECLARED = /^(?:export )?(?:declare )?(?:abstract )?(?:class|const|enum|function|interface|type) (\w+)/m;
const INLINE_IMPORT = /import\(['"](\..*?)\.js['"]\)\.(\w+)/g;

/** @typedef {{ name: string, text: string, needs: [module: string, name: string][], kept?: boolean }} Declaration */

/**
 * A list of imports or exports becomes one declaration for each name.
 * @param {string} module
 * @param {string} text
 * @returns {Declaration[]}
 */
function declarationsIn(module, text) {
  const code = text.replace(/\/\*.*?\*\//gs, '');
  const [, all] = STAR.exec(code) ?? [];
  if (all) {
    const source = join(module, '..', all);
    const exported = declarationsOf(source).filter((it) => /^export /m.test(it.text));
    const names = new Set(exported.map(({ name }) => name));
    return [...names].map((name) => ({
      name,
      text: `export { ${name} } from '${all}.js';\n`,
      needs: [[source, name]],
    }));
  }
  const [, keyword, list, from] = LIST.exec(code) ?? [];
  if (list) {
    return list.split(', ').map((item) => {
      const [theirs, name = theirs] = item.replace(/^type /, '').split(' as ');
      const source = from ? join(module, '..', from) : module;
      return { name, text: `${keyword} { ${item} }${from ? ` from '${from}.js'` : ''};\n`, needs: [[source, theirs]] };
    });
  }
  const name = DECLARED.exec(code)?.[1];
  if (!name) return [];
  /** @type {Declaration['needs']} Every word but the names of fields and parameters. */
  const needs = [...code.matchAll(/\b\w+\b(?!\??:)/g)].map(([word]) => [module, word]);
  for (const [, path, theirs] of code.matchAll(INLINE_IMPORT)) needs.push([join(module, '..', path), theirs]);
  return [{ name, text, needs }];
}

/** @type {Map<string, Declaration[]>} */
const modules = new Map();

/**
 * @param {string} module
 * @returns {Declaration[]}
 */
function declarationsOf(module) {
  const read = () =>
    readFileSync(join(ALL, `${module}.d.ts`), 'utf8')
      .replace(IN_UNION, '')
      .match(STATEMENT) ?? [];
  const declarations = modules.get(module) ?? read().flatMap((text) => declarationsIn(module, text));
  modules.set(module, declarations);
  return declarations;
}

/**
 * @param {string} module
 * @param {string} [name] By default all.
 */
function keep(module, name) {
  for (const declaration of declarationsOf(module)) {
    if (declaration.kept || (name && declaration.name !== name)) continue;
    declaration.kept = true;
    for (const need of declaration.needs) keep(...need);
  }
}

rmSync(ALL, { recursive: true, force: true });
execSync(`npx tsc -p tsconfig.types.json --outDir ${ALL}`, { stdio: 'inherit' });
for (const entry of ['index', 'node', 'predict', 'worker']) keep(entry);
for (const [module, declarations] of modules) {
  const file = join('dist/types', `${module}.d.ts`);
  mkdirSync(dirname(file), { recursive: true });
  const text = declarations.flatMap(({ kept, text }) => (kept ? text : [])).join('');
  // Before TypeScript 5.7 a typed array takes no argument, and this one is its default.
  writeFileSync(file, text.replaceAll('Array<ArrayBufferLike>', 'Array'));
}
// It only exports the others again.
copyFileSync(join(ALL, 'standalone.d.ts'), 'dist/types/standalone.d.ts');
