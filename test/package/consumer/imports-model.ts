// types.test.js writes the model files.
import { evaluate, fit, type Model, namedWeights, predict, predictCsv } from 'svrg';
import prices from './prices.json' with { type: 'json' };
import several from './several.json' with { type: 'json' };
import towns from './towns.json' with { type: 'json' };

const X = [[1], [2]];

export const price: number | undefined = predict(prices, X)[0];
export const town: string | undefined = predict(towns, X)[0];
export const pairs: number[][] = predict(several, X);
export const chances: number[][] = predict(towns, X, { type: 'probability' });
export const others = [evaluate(prices, { X, y: [1, 2] }), namedWeights(towns), predictCsv(several, X)];
export const refitted = fit({ X, y: [1, 2] }, { warmStart: prices });
export const model = prices as Model<number>;

// @ts-expect-error It predicts strings.
export const wrong: number[] = predict(towns, X);
// @ts-expect-error It is no model.
predict({ format: 'svrg-model' }, X);
