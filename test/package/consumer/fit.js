// node fit.js BACKEND
import { fit, predict } from 'svrg';
import { loadData, loadModel, saveModel } from 'svrg/node';

const data = await loadData('train.csv');
const backend = process.argv[2];
const model = await fit(data, { target: 'price', loss: 'squared', l1: 0.1, backend });
await saveModel(`${backend}.json`, model);
const predictions = predict(await loadModel(`${backend}.json`), data);
console.log(JSON.stringify({ report: model.report, predictions }));
