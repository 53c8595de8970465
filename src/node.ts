export { loadModel, saveModel } from './io/model-file.js';
export { savePlot } from './io/plot-file.js';
export { openDataFile as openData, readDataFile as loadData } from './io/read-file.js';
