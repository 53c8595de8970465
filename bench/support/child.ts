// Runs a function in a fresh process, where nothing is compiled, warm or allocated yet.
import { fork } from 'node:child_process';
import { once } from 'node:events';

const FLAG = '--job';
const jobs = new Map<string, (input: never) => Promise<unknown>>();

/** Call it at the top level of a module. The child is this same program, whose entry must go through `runProgram`. */
export function inFreshProcess<Input, Output>(
  name: string,
  job: (input: Input) => Promise<Output>,
): (input: Input) => Promise<Output> {
  jobs.set(name, job);
  return async (input) => {
    const child = fork(process.argv[1], [FLAG, name, JSON.stringify(input)], { serialization: 'advanced' });
    const answers: Output[] = [];
    child.on('message', (answer) => answers.push(answer as Output));
    const [status, signal] = await once(child, 'close');
    if (answers.length === 0) throw new Error(`the job "${name}" ended with ${signal ?? `status ${status}`}`);
    return answers[0];
  };
}

/** Runs `main`, or in a child process the job that it was started for. */
export async function runProgram(main: () => Promise<void>): Promise<void> {
  const [flag, name, input] = process.argv.slice(2);
  const job = flag === FLAG && jobs.get(name);
  if (!job) return main();
  process.send?.(await job(JSON.parse(input) as never));
}
