// Cross-validation on a device. Folds and neighbouring penalties are the columns of a batch, and their held-out scores come
// from the same products. The host reads the held-out rows only for a score that is no mean of the loss.
import type { Batches, BatchFold, Measure } from '../../backends/batch.js';
import { type Loaded, reweigh } from '../../backends/open.js';
import { sum } from '../../linalg/vector.js';
import { toGivenUnits } from '../../problem/column-mapping.js';
import type { Problem } from '../../problem/problem.js';
import { stretchOf } from '../path/continuation.js';
import { type FoldsJob, type FoldTrack, solveFold } from '../path/folds.js';
import { isSettled } from '../path/held-out.js';
import { levelOf } from '../path/pathwise.js';
import { faultInFold } from './audit.js';
import { BatchNewton, FLOAT32, Search, termsFor } from './batch-newton.js';

/** The most folds in a batch. Its other problems are neighbouring penalties, for up to this many columns. */
const MOST_FOLDS = 16;
const WANTED_COLUMNS = 40;
/** More penalties than this would start too far from their solutions. */
const MOST_PENALTIES = 8;
/** The device's spread of the held-out losses is not within the classes, and so is larger. */
const CAUTION = 0.7;

async function foldOf(whole: Loaded, problem: Problem, { fold }: FoldTrack): Promise<BatchFold & { size: number }> {
  const [weights, { heldOut, scoring }] = [fold.weights(), fold];
  const [training, held] = [sum(weights), sum(scoring)];
  const roles = weights.map((weight) => weight / training);
  for (let t = 0; t < heldOut.length; t++) roles[heldOut[t]] = -scoring[t] / held;
  const own = problem.standardize ? await reweigh(whole, { ...problem, weights }) : undefined;
  own?.loaded.host.dispose();
  return { roles, scales: own?.scales, size: heldOut.length };
}

/** A device has only means over the rows. The chance part of the last step's movement is told from how much the objective fell. */
function stopsAt(precision: number, heldOutRows: number, hasDispersion: boolean) {
  return ({ objective, loss, residual, heldOut }: Measure, before?: Measure): boolean => {
    if (residual <= FLOAT32.residual * objective) return true;
    if (!before) return false;
    const chance = Math.sqrt(
      (2 * Math.abs(before.objective - objective) * (hasDispersion ? 2 * loss : 1)) / heldOutRows,
    );
    const deviation = Math.sqrt(Math.max(heldOut.square - heldOut.loss ** 2, 0));
    const [change, fall] = [heldOut.loss - before.heldOut.loss, Math.sqrt(residual / before.residual)];
    return isSettled({ change, chance, fall, deviation }, CAUTION * precision);
  };
}

/** Hands a fold the fits that a round has made for it, in the order of their penalties. */
async function deliver(job: FoldsJob, track: FoldTrack, fits: { last: Measure; point: Float64Array }[]): Promise<void> {
  const { host, whole } = job;
  const { outputs } = host.rows;
  await host.machine.scoped(async (scope) => {
    if (job.precision === 0) {
      // Float32 proves nothing, so a tolerance is met by the host, from the device's points.
      const starts = fits.map(({ point }) => ({ point: toGivenUnits(point, outputs, whole.mapping) }));
      return solveFold(job, scope, track, starts);
    }
    const list = job.needsMargins ? scope.ints(track.fold.heldOut) : undefined;
    const margins = list && scope.raw(Float64Array, list.length * outputs);
    for (const { last, point } of fits) {
      if (margins) await host.margins(point, list, margins);
      const scored = margins
        ? { margins }
        : { point: toGivenUnits(point, outputs, whole.mapping), means: last.heldOut };
      track.add({ ...scored, nonzeros: last.nonzeros, converged: true, usedDevice: true });
    }
  });
}

async function followTogether(job: FoldsJob, batches: Batches, tracks: FoldTrack[]): Promise<void> {
  const { whole, problem } = job;
  const { outputs, loss } = problem;
  const first = tracks[0].next;
  const terms = termsFor(job.penaltyAt(first));
  const room = Math.min(Math.max(Math.floor(WANTED_COLUMNS / outputs), tracks.length), batches.capacity);
  /** How many penalties are wanted from a place on, up to `most`. */
  const countFrom = (place: number, most: number) => {
    let count = 0;
    while (count < most && job.reaches(place + count)) count++;
    return count;
  };
  const span = countFrom(first, Math.min(Math.floor(room / tracks.length), MOST_PENALTIES));
  if (span === 0) return;
  const folds = [];
  for (const track of tracks) folds.push(await foldOf(whole, problem, track));
  const batch =
    terms && (await batches.open({ ...terms, folds, problems: span * tracks.length, start: whole.origin.point }));
  if (!terms || !batch) return;
  const newton = new BatchNewton(batch);
  let searches: Search[] = [];
  for (let next = first, count = span; count > 0; next += span, count = count < span ? 0 : countFrom(next, span)) {
    const earlier = searches;
    searches = [];
    for (let k = 0; k < span; k++) {
      const place = next + Math.min(k, count - 1);
      const penalty = job.penaltyAt(place);
      const sizeAt = (at: number) => levelOf(job.penaltyAt(at)) + job.penaltyAt(at).l2;
      const stretch = next === first ? 0 : stretchOf(loss, [next - span, next - 1, place].map(sizeAt));
      for (const [fold, { size }] of folds.entries()) {
        const source = next === first ? 0 : (span - 1) * folds.length + fold;
        const before = next === first ? 0 : fold;
        const curvature = earlier[source]?.order.curvature ?? whole.host.rows.smoothness;
        const accepts = earlier[searches.length]?.order.accepts ?? false;
        const own = { fold, l1: levelOf(penalty), l2: penalty.l2, source, before, stretch, curvature, accepts };
        searches.push(new Search(searches.length, own, stopsAt(job.precision, size, loss.target === 'real')));
      }
    }
    if (!(await newton.solve(searches))) return;
    const points = await batch.points(true);
    if (!points) return;
    // A fit that the host will finish need not have reached its end.
    const fits = searches.map(({ state, last, asked }, b) =>
      last && (state === 'done' || (job.precision === 0 && points[b].every(Number.isFinite)))
        ? { last, asked, point: points[b], isDone: state === 'done' }
        : undefined,
    );
    // One of each round's fits is audited before any of them counts: first the last, and then others in turn.
    const done = fits.filter((fit) => fit?.isDone);
    const audited = done.at(-1 - (((next - first) / span) % done.length));
    const fault = audited && (await faultInFold(whole.host, terms, folds[audited.asked.fold], audited, audited.point));
    if (fault) return batch.reject(fault);
    for (const [fold, track] of tracks.entries()) {
      const own = [];
      for (let k = 0; track.next === next && k < count; k++) {
        const fit = fits[k * tracks.length + fold];
        if (!fit) break;
        own.push(fit);
      }
      if (own.length > 0) await deliver(job, track, own);
    }
    if (tracks.every((track) => track.next < next + count)) return;
  }
}

/** Takes each track as far as the device can. */
export async function followOnDevice(job: FoldsJob): Promise<void> {
  const { batches, tracks } = job;
  const size = Math.min(batches?.capacity ?? 0, MOST_FOLDS);
  for (let first = 0; batches && size > 0 && first < tracks.length; first += size)
    await followTogether(job, batches, tracks.slice(first, first + size));
}
