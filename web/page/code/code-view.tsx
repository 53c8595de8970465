// The model's exports, and the code that repeats the last fit, prediction and export.
import { size } from '../../../src/messages/figures.js';
import type { ExampleName } from '../../examples.js';
import type { Export } from '../../protocol.js';
import { command, run } from '../activity.js';
import { fileNameOf } from '../data/data.js';
import { download } from '../files.js';
import { attempt, type Form } from '../form.js';
import { Doubt } from '../model/model-view.js';
import { Hint, Listing, Notes } from '../parts/blocks.js';
import { Button, Controls, submitting } from '../parts/controls.js';
import { keptOf } from '../predict/predicted-rows.js';
import { formOf, predictionOf, rowsSource } from '../predict/requests.js';
import { answerTo, outputOf, type Result, state, update } from '../state.js';
import { javascriptOf } from './javascript.js';
import { exportName, recipeOf } from './recipe.js';
import { shellOf } from './shell.js';

const FORMATS = {
  sql: 'SQL, for a database',
  onnx: 'ONNX, for Python, Java or C#',
  compact: 'A compact model, for a web page',
};

function exportForm(): Form {
  const isSql = (form: Form) => form.text('to') === 'sql';
  const [rows] = attempt(rowsSource);
  return formOf({
    to: () => ({ label: 'Export as', choices: Object.entries(FORMATS), size: 'wide' }),
    dialect: (form) => isSql(form) && { choices: Object.entries({ '': 'SQLite', postgres: 'PostgreSQL' }) },
    table: (form) => isSql(form) && { placeholder: 'data' },
    keep: (form) => isSql(form) && { placeholder: 'such as an id' },
    check: () => rows && { label: `Compare it with the model on ${rows.name}`, isCheck: true },
  });
}

function exportOf({ model }: Result): Export {
  const form = exportForm();
  const options = form.read('text', ['to', 'dialect', 'table', 'keep']) as unknown as Export;
  return { ...options, model: model.file, check: form.isOn('check') ? rowsSource() : undefined };
}

async function saveExport(result: Result): Promise<void> {
  const input = exportOf(result);
  const ending = await run('export', input);
  update({ answers: { ...state.answers, export: { input, ending } } });
  if (ending.kind === 'done') download(ending.output.file, exportName(result, input.to));
}

async function saveExample(origin: ExampleName): Promise<void> {
  const ending = await run('example', origin);
  if (ending.kind === 'done') download(ending.output, fileNameOf({ origin }));
}

function Code({ result, exported }: { result: Result; exported?: Export }) {
  const answer = answerTo(attempt(predictionOf)[0], state.answers.predict);
  const output = outputOf(answer);
  const predicted = answer && output && { ...output, ...answer.input, keep: keptOf(output) };
  if (!result.made && !predicted && !exported)
    return <p class="empty">Predict with this model or export it, and the code for that appears here.</p>;
  const recipe = recipeOf(result, predicted, exported);
  const sources = [result.made?.problem.source, predicted?.source, exported?.check];
  const example = sources.map((it) => it?.origin).find((it) => typeof it === 'string');
  return (
    <>
      <div class="heading">
        <p>Run either of these in the folder that holds your files.</p>
        {example && (
          <Button commands onPress={() => command(() => saveExample(example))}>
            Download the example's data
          </Button>
        )}
      </div>
      <Notes id="moves" notes={recipe.moves ?? []} isWarning />
      <Listing
        id="javascript"
        what="JavaScript"
        title="JavaScript"
        about="Save it as run.mjs, and start it with “node run.mjs” in a project that has svrg."
        text={javascriptOf(recipe)}
      />
      <Listing
        id="shell"
        what="commands"
        title="Command line"
        about="Quoted for bash, zsh and sh."
        text={shellOf(recipe)}
      />
    </>
  );
}

export function CodeView() {
  const { result } = state;
  if (!result)
    return <p class="empty">Fit a model, and its exports and the code that fits the same one appear here.</p>;
  const answer = answerTo(attempt(() => exportOf(result))[0], state.answers.export);
  const made = outputOf(answer);
  return (
    <>
      {result.made && <Doubt result={result} />}
      <form id="export" class="card" noValidate onSubmit={submitting(() => command(() => saveExport(result)))}>
        <div class="heading">
          <h3>Run it elsewhere</h3>
          <Button isPrimary commands>
            Export
          </Button>
        </div>
        <div class="fields">
          <Controls form={exportForm()} />
        </div>
        <Hint>{answer && made && `Saved ${exportName(result, answer.input.to)}, ${size(made.file.size)}.`}</Hint>
        <Notes notes={made?.notes ?? []} />
      </form>
      {made?.text && <Listing id="sql" what="SQL" title="SQL" text={made.text} />}
      <Code result={result} exported={made && answer?.input} />
    </>
  );
}
