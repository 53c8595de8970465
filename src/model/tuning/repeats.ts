// A row that is in the data twice is held out while its copy is trained on, so a model is rewarded for learning it by heart.
import { Pacer } from '../../compute/pacer.js';
import { Random } from '../../data/random.js';
import { blocksOf } from '../../data/row-source.js';
import { range } from '../../linalg/vector.js';
import { count } from '../../messages/wording.js';
import { marginsAt } from '../prediction/scores.js';
import type { Training } from '../training/training.js';

/** Fewer repeats than this share of the rows move a score little, and fewer distinct rows than this are a small design. */
const LEAST = { share: 0.05, distinct: 20 };
/**
 * Rows with few possible values coincide by chance, and their targets then differ nearly as often as any two rows' do.
 * Those of copies differ at most this fraction as often.
 */
const DISAGREEMENT = 0.1;

/** A number for each row that only equal rows share: their product with a random vector. */
async function fingerprints({ X, offsets }: Training, signal?: AbortSignal): Promise<Float64Array> {
  const [random, pacer] = [new Random(0), new Pacer(signal)];
  const direction = new Float64Array(X.cols + 1).map(() => random.uniform() + 2 ** -32 * random.uniform());
  const prints = new Float64Array(X.rows);
  for await (const { block, first } of blocksOf(X)) {
    prints.set(marginsAt(block, direction, 1), first);
    if (pacer.due) await pacer.pause();
  }
  return offsets ? prints.map((print, row) => print + offsets[row]) : prints;
}

/** A warning, if many rows are copies of others. It is for folds that are made row by row. */
export async function repeatedRows(training: Training, signal?: AbortSignal): Promise<string[]> {
  const { X, weights, targets } = training;
  const { values, outputs } = targets;
  const rows = weights ? range(X.rows).filter((row) => weights[row] !== 0) : range(X.rows);
  const prints = await fingerprints(training, signal);
  const sorted = prints.toSorted();
  let repeats = 0;
  for (let k = 1; k < sorted.length; k++) repeats += Number(sorted[k] === sorted[k - 1]);
  if (repeats < LEAST.share * rows.length) return [];

  const differ = (a: number, b: number) =>
    range(outputs).some((c) => values[a * outputs + c] !== values[b * outputs + c]);
  const latest = new Map<number, number>();
  const random = new Random(0);
  let [copies, conflicts, byChance] = [0, 0, 0];
  for (const row of rows) {
    const earlier = latest.get(prints[row]);
    latest.set(prints[row], row);
    if (earlier === undefined) continue;
    if (differ(row, earlier)) conflicts++;
    else copies++;
    byChance += Number(differ(row, rows[random.below(rows.length)]));
  }
  if (copies < LEAST.share * rows.length || latest.size < LEAST.distinct || conflicts > DISAGREEMENT * byChance)
    return [];
  return [
    `${count(copies)} of the ${count(rows.length)} rows repeat another row, target and all. A held-out row's copy may be trained on, so the held-out scores may be too good and the penalty too weak. Remove the copies, or keep them in one fold with \`foldGroups\``,
  ];
}
