// The page only shows things: all reading and solving is the worker's.
import { h, render } from 'preact';
import { adapterName, isSoftware } from '../../src/backends/webgpu/device.js';
import { platform } from '../../src/backends/webgpu/platform-browser.js';
import { catchUp, stop } from './activity.js';
import { App } from './app.js';
import { startWorker } from './engine.js';
import { onDrop, openFile } from './files.js';
import { onUpdate, type State, state, update } from './state.js';
import { savedTheme } from './theme.js';
import { firstWant } from './wants.js';

async function findAdapter(): Promise<State['gpu']> {
  const gpu = await platform.load();
  if ('cause' in gpu) return gpu;
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  return adapter ? { name: adapterName(adapter.info), isSoftware: isSoftware(adapter.info) } : platform.noAdapter;
}

onUpdate(() => {
  catchUp(firstWant());
  render(h(App, null), document.body);
});
update({ theme: savedTheme() ?? state.theme });
startWorker();

onDrop(([file, ...others]) => {
  if (others.length > 0) update({ failure: 'drop one file at a time' });
  else openFile(file, state.view === 'Predict');
});
addEventListener('keydown', ({ key }) => key === 'Escape' && stop());
addEventListener('beforeunload', (event) => {
  if (state.fitting || state.result?.isSaved === false) event.preventDefault();
});

update({ gpu: await findAdapter() });
