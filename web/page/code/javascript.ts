// A recipe as a module for Node. A user's text appears only inside string literals.
import type { DataFile, Options, Output, Recipe, Value } from './recipe.js';

const WIDTH = 88;

/** What cannot be seen is escaped, and so is `<`, which could end a script element that the code is pasted into. */
function stringOf(text: string): string {
  const escaped = text.replace(/[\\']|[<\p{C}\p{Zl}\p{Zp}]/gu, (it) =>
    "\\'".includes(it) ? `\\${it}` : `\\u{${it.codePointAt(0)?.toString(16)}}`,
  );
  return `'${escaped}'`;
}

function literalOf(value: Value): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? stringOf(value) : String(value);
  return value.length === 1 && typeof value[0] === 'string'
    ? literalOf(value[0])
    : `[${value.map(literalOf).join(', ')}]`;
}

const fieldsOf = (options: Options) => Object.entries(options).map(([name, value]) => `${name}: ${literalOf(value)}`);

/** A call with its options last, on one line if they fit. `start` has the arguments before them. */
function callOf(start: string, options: Options): string {
  const fields = fieldsOf(options);
  if (fields.length === 0) return `${start})`;
  const line = `${start}, { ${fields.join(', ')} })`;
  return line.length <= WIDTH ? line : `${start}, {\n${fields.map((field) => `  ${field},\n`).join('')}})`;
}

/** Lines that use a file's data under some name. Large data is opened, and must be closed. */
function withData(name: string, { path, reading }: DataFile, isLarge: boolean, lines: string[]): string[] {
  const { memory: _, ...whole } = reading;
  const start = `const ${name} = await ${isLarge ? 'openData' : 'loadData'}(${stringOf(path)}`;
  return [`${callOf(start, isLarge ? reading : whole)};`, ...lines, ...(isLarge ? [`await ${name}.close();`] : [])];
}

function trainingLines({ training, modelPath }: Recipe): string[] {
  if (!training) return [`const model = await loadModel(${stringOf(modelPath)});`];
  const { data, rowValues, calls } = training;
  const beside = fieldsOf(rowValues);
  const dataset = beside.length > 0 ? `{ ...data, ${beside.join(', ')} }` : 'data';
  const fits = calls.flatMap(({ task, options }, k) => {
    if (k === calls.length - 1) return `${callOf(`const model = await ${task}(${dataset}`, options)};`;
    const call = `${callOf(`const tuned = await ${task}(${dataset}`, options)};`;
    return [call, 'console.log(tuned.options); // the strength that is fitted below'];
  });
  const saving = `await saveModel(${stringOf(modelPath)}, model);`;
  return withData('data', data, 'memory' in data.reading, [...fits, saving]);
}

const LINES_OF = `// These rows are too many for one string, so each prediction is written as a line of JSON.
async function* linesOf(blocks) {
  for await (const block of blocks) yield block.map((row) => \`\${JSON.stringify(row)}\\n\`).join('');
}`;

function predictionLines({ prediction }: Recipe): string[] {
  if (!prediction) return [];
  const { data, outputs, isLarge } = prediction;
  const whole = ({ path, options }: Output) =>
    `await writeFile(${stringOf(path)}, ${callOf('predictCsv(model, rows', options)});`;
  const inBlocks = ({ path, options }: Output) =>
    `await writeFile(${stringOf(`${path.slice(0, -3)}jsonl`)}, linesOf(${callOf('predictBlocks(model, rows', options)}));`;
  return withData('rows', data, isLarge, isLarge ? [LINES_OF, ...outputs.map(inBlocks)] : outputs.map(whole));
}

function exportLines({ exported }: Recipe): string[] {
  if (!exported) return [];
  const { options, path, check } = exported;
  const fields = [...fieldsOf(options), ...(check ? ['check'] : [])];
  const made = `await exportModel(model, { ${fields.join(', ')} })`;
  const line = `await ${options.to === 'compact' ? 'saveModel' : 'writeFile'}(${stringOf(path)}, ${made});`;
  return check ? withData('check', check, false, [line]) : [line];
}

const MODULES = {
  'node:fs/promises': ['writeFile'],
  svrg: ['cv', 'exportModel', 'fit', 'predictBlocks', 'predictCsv', 'train'],
  'svrg/node': ['loadData', 'loadModel', 'openData', 'saveModel'],
};

export function javascriptOf(recipe: Recipe): string {
  const body = [trainingLines(recipe), predictionLines(recipe), exportLines(recipe)].filter(
    (lines) => lines.length > 0,
  );
  const withoutStrings = body.join().replace(/'(?:[^'\\]|\\.)*'/g, '');
  const head = Object.entries(MODULES).flatMap(([from, all]) => {
    const names = all.filter((name) => new RegExp(`\\b${name}\\(`).test(withoutStrings));
    return names.length > 0 ? `import { ${names.join(', ')} } from '${from}';` : [];
  });
  return [head, ...body].map((lines) => `${lines.join('\n')}\n`).join('\n');
}
