// Joins the views. The page only shows things: all reading and solving is the worker's.
import { fail, isIdle, onSubmit, run, setUpActivity } from './activity.js';
import { byId } from './dom.js';
import { startWorker } from './engine.js';
import { onDrop, onPick } from './files.js';
import { describeMachine } from './machine.js';
import { ModelView } from './model-view.js';
import { PredictView } from './predict-view.js';
import { ProblemForm } from './problem-form.js';
import { RaceView } from './race-view.js';
import { SourceView } from './source-view.js';
import { isShown, reveal, setUpTabs } from './tabs.js';
import { setUpTheme } from './theme.js';

setUpTheme();
setUpTabs((view) => view === 'predict' && isIdle() && predictView.refresh());
setUpActivity();
startWorker();

const form = new ProblemForm();
const predictView = new PredictView();
const raceView = new RaceView(() => form.problem());
const modelView = new ModelView((model, source) => predictView.useModel(model, `Fitted on ${source.name}`, source));
const sourceView = new SourceView((opened) => {
  form.adopt(opened);
  raceView.allow(opened.preview.hasLabels);
  predictView.offerRows(opened.source);
});

async function openModel(file: File): Promise<void> {
  reveal('predict');
  const model = await run('inspect', file);
  if (!model) return;
  modelView.show(model, file.name);
  predictView.useModel(model, file.name);
  await predictView.refresh();
}

onSubmit(form.fields.form, async () => {
  const problem = form.problem();
  await modelView.train(problem, form.validation(problem));
  if (isShown('predict') && isIdle() && byId('failure').hidden) await predictView.refresh();
});
onPick('model-file', openModel);
onDrop(([file, ...others]) => {
  if (others.length > 0) fail('drop one file at a time');
  else if (/\.json$/i.test(file.name)) openModel(file);
  else (isShown('predict') ? predictView : sourceView).openFile(file);
});

await describeMachine();
