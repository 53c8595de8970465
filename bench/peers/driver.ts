// A peer runs in a process of its own, as `COMMAND FOLDER ROWS COLS OUTPUT`. It loads the data (see `Stored`) and prints
// a line. Then, for each line `VARIANT TOLERANCE λ...` that it reads, it fits, writes the weights for each λ to OUTPUT as
// float64, and prints the seconds that the fit alone took.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { cachePath } from '../support/cache.js';
import { readBuffer, type Stored } from '../support/datasets.js';

/** Without the variables that hold OpenBLAS to an older processor's kernels. */
export const PEER_ENV = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

export interface Request {
  variant: string;
  tolerance: number;
  lambdas: number[];
}

export interface Answer {
  seconds: number;
  /** Coarse, but the same on a busy machine as on a quiet one. */
  processorSeconds: number;
}

interface Running {
  child: ChildProcessByStdio<Writable, Readable, null>;
  lines: AsyncIterator<string>;
}

/** Of the main thread. Linux counts user and system time in hundredths of a second. */
function processorSeconds({ child: { pid } }: Running): number {
  const [user, system] = readFileSync(`/proc/${pid}/task/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11);
  return (Number(user) + Number(system)) / 100;
}

export class Driver {
  readonly #output = cachePath(`weights-${process.pid}.bin`);
  #running?: Running;

  constructor(
    private readonly command: string[],
    private readonly data: Stored,
  ) {}

  /** Undefined if the fit was stopped, having used the processor for `limit` seconds. */
  async fit({ variant, tolerance, lambdas }: Request, limit = Infinity): Promise<Answer | undefined> {
    const running = this.#running ?? (await this.#start());
    const before = processorSeconds(running);
    const used = () => processorSeconds(running) - before;
    const watch = setInterval(() => this.#running && used() > limit && this.stop(), 100);
    running.child.stdin.write(`${variant} ${tolerance} ${lambdas.join(' ')}\n`);
    const { done, value } = await running.lines.next();
    clearInterval(watch);
    if (!this.#running) return undefined;
    if (done) throw new Error(`${this.command.join(' ')} failed`);
    return { seconds: Number(value), processorSeconds: used() };
  }

  /** Of the last fit, one array for each λ. */
  weights(): Float64Array[] {
    const { cols } = this.data;
    const all = new Float64Array(readBuffer(this.#output));
    return Array.from({ length: all.length / cols }, (_, k) => all.subarray(k * cols, (k + 1) * cols));
  }

  /** The next fit starts the process again. */
  stop(): void {
    this.#running?.child.kill('SIGKILL');
    this.#running = undefined;
    rmSync(this.#output, { force: true });
  }

  async #start(): Promise<Running> {
    const [program, ...rest] = this.command;
    const { folder, rows, cols } = this.data;
    const child = spawn(program, [...rest, folder, `${rows}`, `${cols}`, this.#output], {
      env: PEER_ENV,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    if ((await lines.next()).done) throw new Error(`${this.command.join(' ')} could not load ${folder}`);
    this.#running = { child, lines };
    return this.#running;
  }
}
