// A library that leaves the types of its exports to the compiler, which must be able to name them.
import { cv, type Dataset, evaluate, fit, type Model, openData, parseModel, path, predict, predictBlocks } from 'svrg';
import * as worker from 'svrg/worker';

export const train = fit;
export const api = { fit, cv, path, predict, evaluate, openData, predictBlocks, inWorker: worker.fit };
export const forward = (...given: Parameters<typeof fit>) => fit(...given);
export const onRows = (rows: { area: number; price: number }[]) => fit(rows, { target: 'price' });
export const tune = <Data extends Dataset>(data: Data) => cv(data);
export const score = <Given extends Model>(model: Given) => predict(model, [[1]]);
export const loaded = parseModel('');
