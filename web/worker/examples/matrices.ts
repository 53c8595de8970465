// The generated matrices.
import { forEachInRow, type Matrix } from '../../../src/data/matrix.js';
import { type PlantedShape, plantedClasses, plantedProblem } from '../../../src/data/planted.js';
import { inStretches, type Work } from '../../../src/data/work.js';

export interface Generated {
  X: Matrix;
  y: Float64Array;
  featureNames: string[];
}

function planted(shape: Omit<PlantedShape, 'target' | 'seed'>): Generated {
  const { X, y, truth } = plantedProblem({ ...shape, target: 'labels', seed: 0 });
  return { X, y, featureNames: Array.from(truth, (weight, j) => `${weight === 0 ? 'noise' : 'planted'} ${j + 1}`) };
}

export const MATRICES = {
  planted: () => planted({ rows: 5000, cols: 10_000, perRow: 20, planted: 20 }),
  large: () => planted({ rows: 200_000, cols: 50_000, perRow: 40, planted: 30 }),
  classes: (): Generated => ({
    ...plantedClasses(40_000, 256, 64),
    featureNames: Array.from({ length: 256 }, (_, j) => `dimension ${j + 1}`),
  }),
};

/** The values are float32, which nine digits hold in full. */
export function* libsvmOf({ X, y }: Generated): Work<Blob> {
  const pieces: Blob[] = [];
  yield* inStretches(X.rows, (10 * X.values.length) / X.rows, (from, to) => {
    let text = '';
    for (let row = from; row < to; row++) {
      text += y[row];
      forEachInRow(X, row, (j, value) => {
        text += ` ${j + 1}:${value.toPrecision(9)}`;
      });
      text += '\n';
    }
    pieces.push(new Blob([text]));
  });
  return new Blob(pieces);
}
