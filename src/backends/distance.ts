import type { Backend } from './backend.js';

/** How far the margins of two points are apart, in root mean square, if the columns are uncorrelated. It reads no row. */
export function marginDistance({ columns, rows }: Backend, point: Float64Array, from: Float64Array): number {
  const { spread, centre } = columns;
  const { outputs } = rows;
  let sum = 0;
  for (let c = 0; c < outputs; c++) {
    let mean = point[spread.length * outputs + c] - from[spread.length * outputs + c];
    for (let j = 0; j < spread.length; j++) {
      const change = point[j * outputs + c] - from[j * outputs + c];
      sum += spread[j] * change * change;
      mean += centre[j] * change;
    }
    sum += mean * mean;
  }
  return Math.sqrt(sum);
}
