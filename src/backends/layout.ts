// Where a matrix is held, and how the budget is shared out. docs/large-data.md has these rules.
import { MEMORY_LIMIT } from '../compute/arena.js';
import { entryBytes, type Shape, shapeOf } from '../data/row-source.js';
import { SvrgError } from '../errors.js';
import { size } from '../messages/figures.js';
import { plural } from '../messages/wording.js';
import type { Problem } from '../problem/problem.js';

/** `working` is the memory for the solver's samples, copies and Hessians. */
export type Layout =
  | { kind: 'whole'; working: number }
  | { kind: 'shards'; working: number; blockBytes: number; shardBytes: number }
  | { kind: 'stream'; working: number; blockBytes: number; residentBytes: number };

/** What is left of a budget for the program itself and for garbage: so many bytes, but between these shares. */
const RESERVE = { bytes: 1e8, least: 0.1, most: 0.45 };
/** The matrix has this part, however much the vectors take. */
const LEAST_SPARE = 0.1;
/** Beside a matrix in memory, the solver needs this fraction of its size, and is given at most that. */
const WORKING = { least: 0.08, shards: 0.18 };
/** A shard leaves room in its memory for the vectors of a pass. */
const SHARD = { bytes: 3 * 2 ** 30, blockBytes: 2 ** 28 };
/** Of what a streaming fit has to spare: each of the two blocks, and the resident rows. Hessians of sparse rows need more room, and so do folds that share their passes. */
const STREAM = {
  block: 0.08,
  blockBytes: 2 ** 24,
  resident: { dense: 0.75, sparse: 0.65, folds: 0.45 },
  residentBytes: 2 ** 31,
};

type Sized = Pick<Problem, 'X' | 'outputs' | 'normalizeRows' | 'standardize'> & {
  /** Set if folds will be solved on it, each with vectors of its own. */
  hasFolds?: boolean;
};

/** Scaled values would be rounded in float32, and the problem solved would not be the one given. */
export function storedShape({ X, normalizeRows, standardize }: Sized): Shape {
  const shape = shapeOf(X);
  return { ...shape, float32: shape.float32 && !normalizeRows && !standardize };
}

/** What a fit holds for each row and each weight: all of it, and the part that lies in the first WebAssembly memory. */
function stateOf({ X: { rows, cols }, outputs, hasFolds }: Sized) {
  const [ofRows, ofWeights] = [
    8 * rows * (hasFolds ? 8 * outputs + 12 : 5 * outputs + 5),
    8 * cols * (24 * outputs + 6),
  ];
  return { ofRows, ofWeights, inArena: 8 * (rows * (4 * outputs + 3) + cols * (3 * outputs + 4)) };
}

/** Refuses a problem whose vectors cannot fit, before any of them is allocated. */
export function checkSize(problem: Sized, budget = Infinity): void {
  const { X, outputs } = problem;
  const { ofRows, ofWeights, inArena } = stateOf(problem);
  const vectors = () => `the vectors for ${plural(X.cols * outputs, 'weight')} and ${plural(X.rows, 'row')}`;
  if (inArena > MEMORY_LIMIT) {
    const advice = `Use fewer rows, features${outputs > 1 ? ' or outputs' : ''}`;
    const reason = 'they must lie in one WebAssembly memory, which can address only 4 GiB';
    throw new SvrgError('backend', `${vectors()} need ${size(inArena)}, and ${reason}. ${advice}`);
  }
  const needed = (ofRows + ofWeights) / (1 - RESERVE.least);
  if (needed <= budget) return;
  const parts = `${size(ofWeights)} for the weights and ${size(ofRows)} for the rows`;
  throw new SvrgError(
    'backend',
    `\`memory\` is ${size(budget)}, but ${vectors()} alone need more: ${parts}. Give at least ${size(1.25 * needed, 2)}`,
  );
}

export function layoutOf(problem: Sized, budget: number): Layout {
  const shape = storedShape(problem);
  const { ofRows, ofWeights, inArena } = stateOf(problem);
  const matrix = shape.entries * entryBytes(shape);
  const reserve = Math.min(Math.max(RESERVE.bytes / budget, RESERVE.least), RESERVE.most);
  const spare = Math.max((1 - reserve) * budget - ofRows - ofWeights, LEAST_SPARE * budget);
  const held = (1 + WORKING.least) * matrix;
  if (held <= spare) {
    if (held + inArena <= MEMORY_LIMIT) return { kind: 'whole', working: spare - matrix };
    const working = Math.min(spare - matrix, WORKING.shards * matrix);
    return { kind: 'shards', working, blockBytes: SHARD.blockBytes, shardBytes: SHARD.bytes };
  }
  // Each block costs some sweeps over the weights, so under many weights it is larger.
  const wanted = Math.max(STREAM.blockBytes, 8 * 8 * shape.cols * problem.outputs);
  const blockBytes = Math.min(STREAM.block * spare, wanted);
  const left = Math.max(Math.min(spare, MEMORY_LIMIT - 2 * inArena) - 2 * blockBytes, 0);
  const share = STREAM.resident[problem.hasFolds ? 'folds' : shape.sparse ? 'sparse' : 'dense'];
  const residentBytes = Math.min(share * left, STREAM.residentBytes);
  return { kind: 'stream', working: left - residentBytes, blockBytes, residentBytes };
}
