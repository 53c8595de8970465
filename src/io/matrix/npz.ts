import type { Matrix } from '../../data/matrix.js';
import { count, quoteAll } from '../../messages/wording.js';
import type { Job } from '../job.js';
import { badInput } from '../limits.js';
import type { MatrixData } from '../types.js';
import type { ZipEntry } from '../zip.js';
import { finite } from './checks.js';
import { type NdArray, readNdArray } from './ndarray.js';
import { denseOf, rowsOfTarget, targetOfArray } from './npy.js';
import { readScipySparse } from './scipy.js';

const X_NAMES = ['x', 'x_train', 'features', 'data', 'inputs'];
const Y_NAMES = ['y', 'y_train', 'labels', 'label', 'target', 'targets'];

/** Reads what `numpy.savez` or `scipy.sparse.save_npz` wrote. */
export async function readNpz(entries: ZipEntry[], job: Job): Promise<MatrixData> {
  const names = entries.map(({ name }) => name.slice(0, -'.npy'.length));
  const load = async (name: string) => {
    if (!names.includes(name)) throw badInput(`the archive lacks the array "${name}"`);
    return readNdArray(entries[names.indexOf(name)].chunks(), job);
  };
  const named = (choices: string[]) =>
    choices.flatMap((choice) => names.filter((name) => name.toLowerCase() === choice))[0];
  let yName: string | undefined = named(Y_NAMES);
  let labels: NdArray | undefined;
  let X: Matrix;

  if (names.includes('indptr') || (names.includes('format') && names.includes('shape'))) {
    X = await readScipySparse(names, load, job);
  } else {
    const others = names.filter((name) => name !== yName);
    let xName = named(X_NAMES) ?? others[0];
    if (!xName || (!named(X_NAMES) && names.length > 2 && others.length > 1)) {
      throw badInput(`the archive holds ${quoteAll(names)}; save the features as X and the labels as y`);
    }
    let features = await load(xName);
    if (!named(X_NAMES) && others.length === 2) {
      // As from savez(file, X, y). Only a matrix beside a vector leaves no doubt which is which.
      [yName, labels] = [others[1], await load(others[1])];
      if (features.shape.length < labels.shape.length)
        [xName, features, yName, labels] = [yName, labels, xName, features];
      if (labels.shape.length !== 1 || features.shape.length === 1) {
        throw badInput(`the archive holds ${quoteAll(names)}; save the features as X and the labels as y`);
      }
    }
    X = denseOf(features);
    if (names.length > (yName ? 2 : 1) || labels) {
      job.notes.push(`of ${quoteAll(names)}, the features are "${xName}"${yName ? ` and the labels "${yName}"` : ''}`);
    }
  }

  const data: MatrixData = {
    kind: 'matrix',
    format: 'npz',
    X: await finite(X, 'X', job),
    indexBase: 0,
    notes: job.notes,
  };
  if (yName && job.options.labels === undefined) {
    data.y = await targetOfArray(labels ?? (await load(yName)), X.rows, job);
    const rows = rowsOfTarget(data.y);
    if (rows !== X.rows) throw badInput(`"${yName}" has ${count(rows)} labels, but there are ${count(X.rows)} rows`);
  }
  return data;
}
