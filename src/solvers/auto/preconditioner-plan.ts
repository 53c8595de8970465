// The preconditioners of Newton-CG form a ladder, from cheap to good. Costs are in products with the Hessian.
import type { Backend } from '../../backends/backend.js';
import { gramRowCost, productCost } from '../../backends/hessian-costs.js';
import { range } from '../../linalg/vector.js';

export interface PreconditionerPlan {
  /** `diagonal`: Jacobi's. `shared`: one Gram matrix for all outputs. `separate`: one for each. */
  readonly kind: 'diagonal' | 'shared' | 'separate';
  /** The rows behind each Gram matrix. */
  readonly rows: number;
  readonly cost: number;
}

/** The factors may take this fraction of the matrix's memory, or this many bytes. */
const MEMORY = { share: 0.33, bytes: 2 ** 28 };
const ROWS_A_FEATURE = 3;
/** What the rows of a Gram matrix may cost beyond that. Under a quadratic loss it is built only once. */
const AFFORDABLE = { quadratic: 8, other: 1.5 };
/** Up to this cost, a Gram matrix is built without trying the diagonal first. */
const FIRST_COST = 10;

function gramPlan(backend: Backend, kind: 'shared' | 'separate', leastRows = 0): PreconditionerPlan | undefined {
  const { cols, rows, matrix, machine } = backend;
  const count = kind === 'shared' ? 1 : rows.outputs;
  const room = Math.min(Math.max(MEMORY.bytes, MEMORY.share * matrix.bytes), machine.arena.room / 2);
  if ((4 * count + 8) * cols ** 2 > room) return undefined;
  const rowCost = (count * gramRowCost(backend, matrix.probe(range(cols)), false)) / productCost(backend);
  const affordable = AFFORDABLE[rows.loss.quadratic ? 'quadratic' : 'other'] / rowCost;
  const size = Math.min(Math.max(affordable, ROWS_A_FEATURE * cols, leastRows), rows.count);
  const factoring = (count * (cols ** 3 / 30 + 4 * cols ** 2)) / (matrix.sparse ? 4 : 1);
  return { kind, rows: size, cost: size * rowCost + factoring / productCost(backend) };
}

export function firstPlan(backend: Backend): PreconditionerPlan {
  const shared = gramPlan(backend, 'shared');
  return shared && shared.cost <= FIRST_COST ? shared : { kind: 'diagonal', rows: backend.rows.count, cost: 1 };
}

/** The next step up the ladder, if there is one that fits in memory. */
export function nextPlan(backend: Backend, { kind, rows }: PreconditionerPlan): PreconditionerPlan | undefined {
  const { outputs, loss, count } = backend.rows;
  if (kind === 'diagonal') return gramPlan(backend, 'shared');
  const separate = kind === 'shared' && outputs > 1 && !loss.quadratic ? gramPlan(backend, 'separate') : undefined;
  return separate ?? (rows < count ? gramPlan(backend, kind, 4 * rows) : undefined);
}
