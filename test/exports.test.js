// Every name here is promised for ever: a change to these lists is a change to the contract.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const VALUES =
  'SvrgError convergenceRate cv epochsNeeded evaluate fit namedWeights openData parseModel path predict predictBlocks predictCsv readData ' +
  'smoothness train effects explain exportModel';
const TYPES =
  'AbortError BlockData CrossValidation CvOptions Data Dataset Evaluation FitOptions Label MatrixInput Model ModelLike NamedWeight OpenedData OpenOptions Path ' +
  'PathOptions PathProgress PredictOptions Progress ReadOptions Report ColumnList PredictionFrom PredictionsOf Told Trainer ' +
  'TrainOptions TrainProgress Effect EffectsOptions ExplainOptions Explanation ExportOptions EvaluateOptions UserLoss';
const FOR_NODE = 'loadData loadModel openData saveModel savePlot';

const sorted = (names) => names.split(' ').sort();

test.each([
  ['node/index.js', VALUES],
  ['browser/index.js', VALUES],
  ['node/node.js', FOR_NODE],
  ['node/worker.js', 'cv fit path train'],
  ['browser/worker.js', 'cv fit path train'],
  ['svrg.min.js', `${VALUES} worker`],
  ['svrg-predict.min.js', 'SvrgError predict'],
])('dist/%s exports exactly the public values', async (file, names) => {
  expect(Object.keys(await import(/* @vite-ignore */ `../dist/${file}`)).sort()).toEqual(sorted(names));
});

test.each([
  ['index.d.ts', `${VALUES} ${TYPES}`],
  ['node.d.ts', FOR_NODE],
])('dist/types/%s declares exactly the public names', (file, names) => {
  expect(
    readFileSync(`dist/types/${file}`, 'utf8')
      .match(/\w+(?=,? \} from)/g)
      .sort(),
  ).toEqual(sorted(names));
});

test('no other file of the package can be imported', () => {
  expect(Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)).toEqual([
    '.',
    './node',
    './worker',
    './standalone',
    './predict',
    './examples/*',
    './package.json',
  ]);
});
