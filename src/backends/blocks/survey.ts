import { addScaled } from '../../linalg/vector.js';
import type { Survey } from '../host.js';

export function emptySurvey(cols: number, outputs: number): Survey {
  return {
    gradient: new Float64Array((cols + 1) * outputs),
    means: new Float64Array(cols),
    squares: new Float64Array(cols),
  };
}

export function addSurvey(total: Survey, part: Survey): void {
  for (const key of ['gradient', 'means', 'squares'] as const) addScaled(total[key], part[key], 1);
}

/** Makes it the survey of columns that are multiplied by `scale`. */
export function scaleSurvey(found: Survey, scale: Float64Array): Survey {
  const { gradient, means, squares } = found;
  const outputs = gradient.length / (scale.length + 1);
  for (let j = 0; j < scale.length; j++) {
    means[j] *= scale[j];
    squares[j] *= scale[j] ** 2;
    for (let c = 0; c < outputs; c++) gradient[j * outputs + c] *= scale[j];
  }
  return found;
}
