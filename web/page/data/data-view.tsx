// Opens files and examples, and shows what was read.
import { figure, size } from '../../../src/messages/figures.js';
import { count } from '../../../src/messages/wording.js';
import { EXAMPLES, type ExampleName } from '../../examples.js';
import { openFile, pickFile } from '../files.js';
import { attempt } from '../form.js';
import { Notes, type Tile, Tiles } from '../parts/blocks.js';
import { Button, Control, Fold } from '../parts/controls.js';
import { type Setup, setupOf } from '../problem/setup.js';
import { answerTo, type Data, state, update } from '../state.js';
import { reveal } from '../tabs.js';
import { Columns } from './columns.js';
import {
  addLabels,
  editData,
  FORMAT_NAMES,
  memoryForm,
  nameOf,
  openData,
  READING_FIELDS,
  readingOf,
  shownData,
  sourceOf,
} from './data.js';

function showExamples(): void {
  update({ showsExamples: true });
  reveal('Data');
  queueMicrotask(() => document.querySelector<HTMLElement>('.examples > button')?.focus());
}

export function DataChoice() {
  const data = shownData();
  return (
    <section>
      <h2>Data</h2>
      <p id="data-name" class="chosen">
        {data ? nameOf(data) : 'None yet'}
      </p>
      <div class="pair">
        <Button onPress={() => pickFile(openFile)}>Open a file…</Button>
        <Button onPress={showExamples}>Examples</Button>
      </div>
      <Fold title="Large files" form={memoryForm().form} />
    </section>
  );
}

function shapeTiles({ data: { origin }, preview: { kind, format, rows, width, entries, isGlance } }: Setup): Tile[] {
  const filled = `${figure((100 * entries) / (rows * width || 1), 2)}% of the matrix`;
  return [
    ['Rows', `${isGlance ? 'over ' : ''}${count(rows)}`],
    [kind === 'table' ? 'Columns' : 'Features', count(width)],
    ...(kind === 'matrix' && !isGlance ? [['Entries', count(entries), filled] as Tile] : []),
    typeof origin === 'string' ? ['Format', 'Generated'] : ['Format', FORMAT_NAMES[format], size(origin.size)],
  ];
}

const endingOf = (data: Data) => answerTo(attempt(() => sourceOf(data))[0], data.tried)?.ending.kind;

/** Says why a file is not shown as it is set to be read, and has the options that may mend that. */
function Reading({ data, names }: { data: Data; names: string[] }) {
  const [name, ending] = [<bdi>{nameOf(data)}</bdi>, endingOf(data)];
  return (
    <>
      {ending === undefined && state.command === 'running' && (
        <p class="callout">{name} will be read when the job that is running has ended.</p>
      )}
      {ending === 'cancelled' && (
        <p class="callout">
          The reading of {name} was cancelled.{' '}
          <Button onPress={() => editData({ tried: undefined }, data.id)}>Read it</Button>
        </p>
      )}
      {data.origin instanceof File && (
        <Fold look="card" title={<>How to read {name}</>} form={readingOf(data)} names={names} />
      )}
    </>
  );
}

function Opened({ setup }: { setup: Setup }) {
  const { data, preview } = setup;
  const { budget, isGlance, notes, sheet, sheets = [] } = preview;
  const remarks = [
    isGlance && 'these are the first rows; the rest is being read, and may change what the columns are taken for',
    budget && `the data is too large to read whole within ${size(budget)}, so it is read in parts`,
  ].filter((it) => typeof it === 'string');
  const hasSheets = sheets.length > 1;
  const isStale = ['failed', 'cancelled'].includes(endingOf(data) ?? '');
  return (
    <>
      <div class="heading inline">
        <h2>
          <bdi>{nameOf(data)}</bdi> {hasSheets && <bdi class="badge">{sheet}</bdi>}
        </h2>
        {hasSheets && <Control form={readingOf(data)} name="sheet" />}
      </div>
      <div class={isStale ? 'stack stale' : 'stack'}>
        <Tiles id="shape" tiles={shapeTiles(setup)} />
        <Notes id="data-notes" notes={[...remarks, ...notes]} />
        {!preview.hasLabels && (
          <p class="callout">This matrix has no labels. To fit it, add a file with one label a row.</p>
        )}
        {(!preview.hasLabels || data.labels) && (
          <div class="row">
            <Button onPress={() => pickFile(addLabels)}>{data.labels ? 'Other labels…' : 'Add labels…'}</Button>
            <bdi class="hint">{data.labels?.name}</bdi>
          </div>
        )}
        <Columns setup={setup} />
      </div>
      <Reading data={data} names={READING_FIELDS.filter((name) => name !== 'sheet' || !hasSheets)} />
    </>
  );
}

const Welcome = () => (
  <div id="welcome" class="stack">
    <div class="dropzone">
      <h2>Drop a data file anywhere</h2>
      <p>CSV, Excel, JSON, Parquet, Arrow, LIBSVM, NumPy and more, compressed or not. A saved model opens too.</p>
      <Button isPrimary onPress={() => pickFile(openFile)}>
        Choose a file…
      </Button>
    </div>
    <h3>Or try generated data</h3>
    <div class="examples">
      {Object.entries(EXAMPLES).map(([name, { title, about }]) => (
        <Button onPress={() => openData(name as ExampleName)}>
          <b>{title}</b> <span>{about}</span>
        </Button>
      ))}
    </div>
  </div>
);

function forget(): void {
  document.getElementById('Data-tab')?.focus();
  update({ incoming: undefined });
}

export function SourceView() {
  const [{ incoming, showsExamples, command }, setup] = [state, setupOf(shownData())];
  const isHeldUp = incoming && !incoming.opened && (incoming.tried || command === 'running');
  return (
    <>
      {isHeldUp && (
        <div id="incoming" class="stack">
          <Reading data={incoming} names={READING_FIELDS} />
          <div class="row">
            <Button onPress={forget}>
              Forget <bdi>{nameOf(incoming)}</bdi>
            </Button>
          </div>
        </div>
      )}
      {setup && <Opened key={setup.data.id} setup={setup} />}
      {showsExamples && !incoming?.opened && <Welcome />}
    </>
  );
}
