import { fit, type Model } from 'svrg';
import { loadData, loadModel, saveModel, savePlot } from 'svrg/node';

const model: Model = await loadModel('model.json');
await saveModel('model.json', await fit(await loadData('X.npy', { labels: 'y.npy' }), { warmStart: model }));
await savePlot('trace.svg', model);

// @ts-expect-error The path comes first.
await saveModel(model, 'model.json');
