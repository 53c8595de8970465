// The Hessian of a sample of rows, summed over the blocks.
import type { Scope } from '../../compute/arena.js';
import type { CurvatureSample, HessianLayout } from '../../linalg/hessian.js';
import { addScaled, range } from '../../linalg/vector.js';
import { type Backend, type Curvature, columnsOf, type HessianForm } from '../backend.js';
import { CpuBackend } from '../cpu/backend.js';
import { gramHessian, gramLayout } from '../cpu/gram.js';
import { copyPart } from './copy.js';
import { type Blocked, eachPiece, type Piece, residentPiece } from './pieces.js';

function sampleOf(piece: Piece, { boosts, weights, curvatures }: CurvatureSample): CurvatureSample {
  return {
    list: piece.list as Int32Array,
    boosts: piece.take(boosts),
    weights: piece.take(weights),
    curvatures: piece.take(curvatures, piece.host.rows.outputs),
  };
}

async function sumLayouts(
  backend: Blocked,
  scope: Scope,
  features: Int32Array,
  sample: CurvatureSample,
  precise: boolean,
): Promise<HessianLayout> {
  let total: HessianLayout | undefined;
  await eachPiece(backend, sample.list, async (piece) => {
    const layout = await gramLayout(piece.host, piece.scope, features, sampleOf(piece, sample), precise);
    const { entries, packed } = layout;
    const type = packed ? Float32Array : Float64Array;
    total ??= { ...layout, entries: scope.zeros<HessianLayout['entries']>(type, entries.length) };
    for (let at = 0; at < entries.length; at++) total.entries[at] += entries[at];
  });
  return total as HessianLayout;
}

/** Columns are laid out in two sweeps over the rows, so the sampled rows are brought together first. */
async function byColumns(backend: Blocked, scope: Scope, features: Int32Array, sample: CurvatureSample) {
  const { machine } = backend.matrix;
  const { length } = sample.list;
  const copy = await copyPart(backend, { list: sample.list, features });
  const rows = backend.rows.slice(machine, copy.scope, 0, length);
  const host = new CpuBackend(copy.scope, copy, rows, columnsOf(backend, features));
  try {
    const curvature = host.curvature({ ...sample, list: copy.scope.ints(range(length)) });
    return await curvature.hessian(scope, range(features.length), { form: 'columns', precise: false });
  } finally {
    host.dispose();
  }
}

export function curvatureOf(backend: Backend & Blocked, sample: CurvatureSample): Curvature {
  return {
    async times(vector, precise) {
      const product = new Float64Array(vector.length);
      await eachPiece(backend, sample.list, async (piece) =>
        addScaled(product, await piece.host.curvature(sampleOf(piece, sample)).times(vector, precise), 1),
      );
      return product;
    },
    hessian: (scope: Scope, features: Int32Array, form: HessianForm) =>
      backend.machine.scoped(async (temporary) => {
        const piece = residentPiece(backend, temporary, sample.list);
        if (piece) return piece.host.curvature(sampleOf(piece, sample)).hessian(scope, features, form);
        if (form.form === 'columns') return byColumns(backend, scope, features, sample);
        const layout = await sumLayouts(backend, scope, features, sample, form.precise);
        return { hessian: gramHessian(backend, scope, features, layout), centre: columnsOf(backend, features).centre };
      }),
  };
}
