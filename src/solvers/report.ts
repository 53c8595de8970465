// What a solver is told, and what it tells.

export const METHODS = ['auto', 'vrpsg', 'vrpsg2', 'prox-svrg', 'sgd', 'afg'] as const;
export type Method = (typeof METHODS)[number];

export interface TracePoint {
  /** Row gradients computed so far, in units of the whole matrix. */
  passes: number;
  objective: number;
  /** `objective` − the optimum is at most this. Null where there is no dual point. */
  gap: number | null;
  seconds: number;
}

export interface Progress extends TracePoint {
  nonzeros: number;
}

export interface Settings {
  method: Method;
  tol: number;
  maxPasses: number;
  seed: number;
  trace: boolean;
  onProgress?: (progress: Progress) => void;
  /** The paper's η (η₀ for `sgd`), m, minibatch size and pᵢ. `auto` chooses its own. */
  step?: number;
  inner?: number;
  batch?: number;
  sampling?: 'lipschitz' | 'uniform';
  /** Holds `auto` on the CPU to its epochs, so that they can be measured and tested on any problem. Not an option. */
  epochsOnly?: boolean;
  /** Set if a device has just solved a batch on this matrix, so that one more needs nothing new. */
  followsBatch?: boolean;
  /** Lets `auto` stop at a point that is not certified. It is told how far the optimality conditions fail there. */
  isEnough?: (point: Float64Array, residual: number) => Promise<boolean>;
}

export interface Report {
  /** Whether the objective is within `tol` of the optimum, by the test that `stoppedBy` names. */
  converged: boolean;
  /** `held-out` ends only the fits within a cross-validation's folds. `compacted` marks a model that `exportModel` shrank. */
  stoppedBy:
    | 'duality-gap'
    | 'newton-decrement'
    | 'held-out'
    | 'max-passes'
    | 'stalled'
    | 'diverged'
    | 'aborted'
    | 'compacted';
  objective: number;
  /** `objective` − the optimum is at most this. Null where there is no cheap dual point. */
  gap: number | null;
  tol: number;
  method: Method;
  /** The methods that ran, in the order in which they began. Older model files lack it. */
  route?: string[];
  /** What a stochastic method of the paper was given or chose: η, that of the intercept if it differs, b and m. */
  parameters?: { step: number; interceptStep?: number; batch: number; inner: number };
  backend: 'cpu' | 'webgpu';
  backendReason: string;
  /** Without the reading of files. */
  seconds: number;
  passes: number;
  /** Present if the data exceeded `memory`: how often it was read from its source, and the bytes that came to. */
  streamed?: { passes: number; bytes: number };
  /** What ran: stochastic epochs (iterations, for `afg`), and Newton steps on a working set. */
  epochs: number;
  newtonSteps: number;
  /** The factor by which an epoch or a step cut the error, as a geometric mean. Null if there were too few to tell. */
  contraction: number | null;
  warnings: string[];
  trace?: TracePoint[];
}
