// What to predict, the first rows beside their predictions, and the CSV file of them all.
import { range } from '../../../src/linalg/vector.js';
import { count } from '../../../src/messages/wording.js';
import type { Mark } from '../../../src/tables/cells/numbers.js';
import type { Predicted } from '../../protocol.js';
import { command, run } from '../activity.js';
import { fileNameOf } from '../data/data.js';
import { download, resultName } from '../files.js';
import { Threshold } from '../model/decisions.js';
import { Card, Hint, Notes, Table, UserText, usePages } from '../parts/blocks.js';
import { Button, Controls } from '../parts/controls.js';
import { type Result, state, update } from '../state.js';
import { predictForm, predictionOf } from './requests.js';

const ROWS_A_PAGE = 10;
const MOST_CHOICES = 1000;

export const keptOf = ({ names }: Predicted): string[] => names.filter((name) => state.keep.includes(name));

function saveAll(result: Result, predicted: Predicted): void {
  command(async () => {
    const prediction = predictionOf();
    if (!prediction) return;
    const decimal = predictForm(result).text('csvDecimal') as Mark;
    const ending = await run('csv', { ...prediction, keep: keptOf(predicted), decimal });
    if (ending.kind === 'done') download(ending.output, resultName(fileNameOf(prediction.source), 'predictions.csv'));
  });
}

function Kept({ names }: { names: string[] }) {
  const { keep } = state;
  const toggle = (name: string) =>
    update({ keep: keep.includes(name) ? keep.filter((it) => it !== name) : [...keep, name] });
  const ticked = names.filter((name) => keep.includes(name)).length;
  return (
    <details>
      <summary>Columns to copy into the CSV file {ticked > 0 && <span class="badge">{ticked} set</span>}</summary>
      <div class="choices">
        {names.slice(0, MOST_CHOICES).map((name) => (
          <label class="check">
            <input type="checkbox" checked={keep.includes(name)} onChange={() => toggle(name)} />
            <UserText text={name} />
          </label>
        ))}
      </div>
    </details>
  );
}

function FirstRows({ predicted, isStale }: { predicted: Predicted; isStale: boolean }) {
  const { rows, outputs, given, names, missed, notes } = predicted;
  const shown = outputs[0].cells.length;
  const { from, to, pager } = usePages(shown, ROWS_A_PAGE, 'rows', rows);
  const columns = [...outputs, ...given];
  const looks = columns.map((_, c) => (c < outputs.length ? 'output' : undefined));
  const lineOf = (row: number) => [
    <Hint>{count(row + 1)}</Hint>,
    ...columns.map(({ cells }, c) => (
      <td class={looks[c]}>
        <UserText text={cells[row] ?? ''} />
        {c === 0 && missed[row] && (
          <span class="missed" role="img" aria-label="wrong">
            ✗
          </span>
        )}
      </td>
    )),
  ];
  const head = columns.map(({ name }, c) => (
    <th class={looks[c]}>
      <UserText text={name} />
    </th>
  ));
  const limits = [
    shown < rows && `The first ${count(shown)} rows are shown, and the CSV file has all ${count(rows)}.`,
    given.length < names.length && `${given.length} of the ${count(names.length)} columns are shown.`,
    missed.includes(true) && '✗ marks a wrong class.',
  ];
  return (
    <>
      <Table
        id="predicted-rows"
        label="Predictions"
        look={isStale ? 'stale' : ''}
        head={[<Hint>row</Hint>, ...head]}
        rows={Array.from(range(to - from), (k) => lineOf(from + k))}
      />
      <div class="heading">
        <Hint>{limits.filter(Boolean).join(' ')}</Hint>
        {pager}
      </div>
      {names.length > 0 && <Kept names={names} />}
      <Notes id="prediction-notes" notes={notes} />
    </>
  );
}

export function PredictedRows({
  result,
  predicted,
  isStale,
}: {
  result: Result;
  predicted?: Predicted;
  isStale: boolean;
}) {
  const save = predicted && (
    <Button isPrimary commands onPress={() => saveAll(result, predicted)}>
      Download all as CSV
    </Button>
  );
  return (
    <Card title="Predictions" tools={save}>
      <div class="fields">
        <Controls form={predictForm(result)} names={['type', 'level', 'times', ...(predicted ? ['csvDecimal'] : [])]} />
      </div>
      {result.model.hasThreshold && <Threshold result={result} />}
      {predicted && <FirstRows predicted={predicted} isStale={isStale} />}
    </Card>
  );
}
