// The way into shards and streams, which are loaded only when a problem needs them.
import { Scope } from '../../compute/arena.js';
import type { Machine } from '../../compute/machine.js';
import { checkEntries, withSortedIndices } from '../../data/entries.js';
import { isSource, sourceOf } from '../../data/row-source.js';
import { SvrgError } from '../../errors.js';
import { dot, sum } from '../../linalg/vector.js';
import { size } from '../../messages/figures.js';
import type { Problem } from '../../problem/problem.js';
import { exactSnapshot } from '../backend.js';
import { remapRows } from '../cpu/remap.js';
import { SourceReader } from '../cpu/source.js';
import { survey } from '../cpu/survey.js';
import type { Loaded, Survey } from '../host.js';
import { type Layout, storedShape } from '../layout.js';
import type { LoadOptions } from '../open.js';
import type { Rows } from '../rows.js';
import { chooseMapping, columnMoments, inRange, loadRows } from '../survey.js';
import { BlockBackend } from './backend.js';
import { type BlockMatrix, blockEdges } from './matrix.js';
import { ResidentRows } from './resident.js';
import { Shards } from './shards.js';
import { Stream } from './stream.js';
import { addSurvey, emptySurvey, scaleSurvey } from './survey.js';

type BlockLayout = Exclude<Layout, { kind: 'whole' }>;

/** How badly a constant fits each row. Rows are drawn by that, so that a rare class is not lost. */
function misfits({ shares, outputs, loss }: Rows, derivatives: Float64Array): Float64Array {
  return shares.map((share, i) => {
    let total = loss.target === 'real' ? 1 : 0;
    for (let c = 0; c < outputs && loss.target !== 'real'; c++) total += Math.abs(derivatives[i * outputs + c]);
    return share * total;
  });
}

async function allocate(
  problem: Problem,
  rows: Rows,
  derivatives: Float64Array,
  layout: BlockLayout,
  { onRead, drawsRows }: LoadOptions,
): Promise<BlockMatrix> {
  const { machine, outputs } = rows;
  const source = sourceOf(problem.X);
  const shape = storedShape(problem);
  const scope = new Scope(machine.arena);
  const edges = blockEdges(source, shape, outputs, layout.blockBytes);
  const parts = [machine, scope, new SourceReader(source, onRead), shape, edges] as const;
  if (layout.kind === 'shards') return new Shards(...parts).allocate(layout.shardBytes);
  const stream = new Stream(...parts);
  if (drawsRows) {
    const reason = `the paper's stochastic methods draw single rows, so all ${size(stream.bytes)} of them must be in memory`;
    throw new SvrgError('usage', `${reason}; raise \`memory\`, or use \`method\` auto`);
  }
  const resident = new ResidentRows(scope, stream, outputs, misfits(rows, derivatives), layout.residentBytes);
  return stream.allocate(resident, problem.normalizeRows === true);
}

/** The first pass. Undefined if some row's indices are out of order. */
async function readAndSurvey(problem: Problem, matrix: BlockMatrix, rows: Rows, derivatives: Float64Array) {
  const { outputs } = rows;
  let total: Survey | undefined = emptySurvey(problem.X.cols, outputs);
  await matrix.load(({ machine, matrix: stored, view, first }) =>
    machine.scoped(async (scope) => {
      await remapRows(machine, view, { unitRows: problem.normalizeRows });
      const own = rows.slice(machine, scope, first, first + view.rows);
      const slopes = scope.hold(derivatives.subarray(first * outputs, (first + view.rows) * outputs));
      const found = await survey(stored, own, slopes, true);
      if (!found || !inRange(found)) {
        if (isSource(problem.X)) checkEntries(view, first);
        else checkEntries(problem.X);
      }
      if (!found) total = undefined;
      else if (total) addSurvey(total, found);
    }),
  );
  return total as Survey | undefined;
}

export async function loadBlocks(
  machine: Machine,
  problem: Problem,
  layout: BlockLayout,
  options: LoadOptions,
): Promise<Loaded> {
  const scope = new Scope(machine.arena);
  const { rows, point, derivatives, loss } = await loadRows(machine, scope, problem);
  const matrix = await allocate(problem, rows, derivatives, layout, options);
  let found = await readAndSurvey(problem, matrix, rows, derivatives);
  if (!found) {
    matrix.dispose();
    scope.close();
    return loadBlocks(machine, { ...problem, X: withSortedIndices(problem.X) }, layout, options);
  }
  const mapping = await chooseMapping(problem, matrix, rows, found);
  if (mapping) {
    await matrix.remap(mapping);
    // A shift is there because the moments have lost their digits, so those must be taken again.
    const isShifted = mapping.shift.some((shift) => shift !== 0);
    const unsurveyed = new BlockBackend(scope, matrix, rows, { centre: found.means, spread: found.squares });
    found = isShifted ? await unsurveyed.survey(rows, derivatives) : scaleSurvey(found, mapping.scale);
  }
  matrix.meanSquaredLength =
    sum(found.squares) - (matrix.sparse || !problem.intercept ? 0 : dot(found.means, found.means));
  const host = new BlockBackend(scope, matrix, rows, columnMoments(found, problem.intercept));
  return { host, origin: exactSnapshot(point, loss, found.gradient, derivatives), mapping };
}
