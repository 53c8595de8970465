// The examples under each --help, and advice on commands and flags that other tools have.
import type { Command } from 'commander';
import { foreignHint } from '../model/options/foreign-options.js';
import { withFlags } from './flags.js';
import { columns } from './layout.js';

type Example = [line: string, purpose: string];

const TRAIN: Example = ['svrg train rows.csv --target price -o model.json', 'make the best model, and save it'];
const TUNE: Example = ['svrg cv train.csv --target price -o model.json', 'choose the penalty, fit, and save'];
const PREDICT: Example = ['svrg predict model.json new.csv', 'print a prediction for each row'];
const DEMO: Example = ['svrg demo', 'see a fit, with no data of your own'];

const EXAMPLES: Record<string, Example[]> = {
  svrg: [TRAIN, PREDICT, DEMO, ['svrg cv --help', 'list the flags of a command']],
  fit: [
    ['svrg fit train.csv --target price --l2 0.01 -o model.json', 'ridge, with a penalty that you know'],
    ['svrg fit train.svm --loss logistic --l1 0.001', 'a sparse classifier'],
    ['svrg fit X.npy --labels y.npy --loss squared --simplex 1', 'weights that are shares of 1'],
    ['svrg fit train.csv --target price --standard-errors robust', 'confidence intervals and p-values'],
  ],
  train: [
    TRAIN,
    ['svrg train loans.csv --target default --increasing debt', 'the risk may only rise with debt'],
    ['svrg train sales.csv --target units --time-order date', 'judge it on the latest rows'],
  ],
  cv: [
    TUNE,
    ['svrg cv train.csv --target sold --select 1se --plot cv.svg', 'a simpler model that is nearly as good'],
    ['svrg cv train.csv --target claims --loss poisson', 'counts'],
    ['svrg cv X.npy --labels y.npy --over l2 --folds 10', 'ridge on embeddings'],
  ],
  path: [
    ['svrg path train.csv --target price --standardize --plot path.svg', 'see the weights enter one by one'],
    ['svrg path train.svm --values 0.1,0.01,0.001 -o path.json', 'save a model for each l1 penalty'],
  ],
  predict: [
    PREDICT,
    ['svrg predict model.json new.csv --type probability -o out.csv', 'save the chance of each class'],
    ['svrg predict model.json new.csv --keep first', 'copy a column, such as an id, in front'],
  ],
  show: [['svrg show model.json --plot effects.svg', 'see what a model has learnt']],
  export: [
    ['svrg export model.json --to sql --table houses --keep id', 'a query that scores a table'],
    ['svrg export model.json --to onnx -o model.onnx', 'for Python, Java or C#'],
    ['svrg export model.json --to compact --check test.csv -o small.json', 'for a web page'],
  ],
  demo: [DEMO, ['svrg demo --backend webgpu', 'the same on the GPU']],
  devices: [['svrg devices --json', 'the adapters, for a program to read']],
  bench: [['svrg bench --seconds 20', 'a quick comparison']],
  ui: [['svrg ui --port 8080', 'serve on a fixed port']],
};

export function addExamples(command: Command): void {
  command.addHelpText('after', () => {
    const rows = EXAMPLES[command.name()].map(([line, purpose]) => [line, `# ${purpose}`]);
    return ['', 'Examples:', ...columns(rows)].join('\n');
  });
}

function commandHint(name: string): string | undefined {
  if (/^(tune|learn)$/.test(name))
    return 'svrg train makes the best model, svrg cv chooses a penalty, and svrg fit takes the one you give';
  if (/^(test|score|eval|evaluate)$/.test(name))
    return 'svrg predict also measures the model, if the data has the target';
  return undefined;
}

function flagHint(flag: string, { parent }: Command): string | undefined {
  // A short flag may have its value attached, as in -c10.
  const name = flag.startsWith('--') ? flag.slice(2).split('=')[0] : flag.slice(1).replace(/[\d.=].*/, '');
  if (/^(out|save)$/.test(name)) return '-o names the file to write';
  if (/^(w|sample[-_]?weights?)$/.test(name)) return 'rows are weighted by --weights, and classes by --class-weight';
  if (/^(b|bias|(fit[-_]?)?intercept)$/i.test(name)) return 'an intercept is fitted unless you give --no-intercept';
  const hint = foreignHint(name);
  const owner = parent?.commands.findLast(({ options }) => options.some(({ long }) => long === `--${name}`));
  return hint ? withFlags(hint) : owner && `it belongs to svrg ${owner.name()}`;
}

/** One of Commander's messages. A hint takes the place of its guess at a misspelling. */
export function withHint(message: string, command: Command): string {
  const [first, kind, name] = /^error: unknown (option|command) '(.*)'/.exec(message) ?? [];
  const trains = command.options.some(({ long }) => long === '--loss');
  const hint = kind === 'command' ? commandHint(name) : kind && trains && flagHint(name, command);
  return (hint ? `${first}; ${hint}\n` : message).replace(/^error:/, 'svrg:');
}
