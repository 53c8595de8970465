// Joins the views. The page only shows things: all reading and solving is the worker's.
import { fail, isIdle, onSubmit, run, setUpActivity } from './activity.js';
import { CodeView } from './code/code-view.js';
import { SourceView } from './data/source-view.js';
import { byId } from './dom.js';
import { startWorker } from './engine.js';
import { isModelFile, onDrop, onPick } from './files.js';
import { describeMachine } from './machine.js';
import { type Current, ModelView } from './model/model-view.js';
import { PredictView } from './predict/predict-view.js';
import { ProblemForm } from './problem/problem-form.js';
import { RaceView } from './race/race-view.js';
import { isShown, reveal, setUpTabs } from './tabs.js';
import { setUpTheme } from './theme.js';

setUpTheme();
setUpTabs(catchUp);
setUpActivity();
startWorker();

let current: Current | undefined;

const form = new ProblemForm();
const predictView = new PredictView();
const codeView = new CodeView();
const raceView = new RaceView(() => form.problem());
const modelView = new ModelView(useModel);
const sourceView = new SourceView((opened) => {
  form.adopt(opened);
  raceView.allow(opened.preview.hasLabels);
  predictView.offerRows(opened.source);
});

function useModel(model: Current): void {
  current = model;
  predictView.useModel(model);
}

/** Two views do their work only while they are shown. */
async function catchUp(): Promise<void> {
  if (isShown('predict') && isIdle()) await predictView.refresh();
  if (isShown('code')) codeView.show(current, predictView.export());
}

async function openModel(file: File): Promise<void> {
  reveal('predict');
  const model = await run('inspect', file);
  if (!model) return;
  const loaded = { model, fileName: file.name };
  modelView.show(loaded);
  useModel(loaded);
  await catchUp();
}

onSubmit(form.fields.form, async () => {
  const problem = form.problem();
  await modelView.train(problem, form.validation(problem));
  // A new job would take a failure off the page.
  if (byId('failure').hidden || !isShown('predict')) await catchUp();
});
onPick('model-file', openModel);
onDrop(async ([file, ...others]) => {
  if (others.length > 0) fail('drop one file at a time');
  else if (await isModelFile(file)) openModel(file);
  else (isShown('predict') ? predictView : sourceView).open(file);
});

await describeMachine();
