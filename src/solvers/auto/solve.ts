import { type ExactSnapshot, isExact, type Snapshot } from '../../backends/backend.js';
import { certify } from '../certificate.js';
import { DeviceStepper } from '../device/stepper.js';
import { checkSeparation } from '../no-solution.js';
import type { Instance, Outcome, Run } from '../run.js';
import { chooseSteps, WORKING_SET } from './choose-steps.js';
import { chooseCopy, solveOnCopy } from './compact.js';
import { IDLE, Idleness, Iterate } from './iterate.js';
import { Stepper } from './stepper.js';

async function prove(instance: Instance, run: Run, iterate: Iterate, snapshot: ExactSnapshot, allowRounding: boolean) {
  run.prove(await certify(instance, snapshot, allowRounding));
  if (instance.backend.rows.intercept && isOverrated(run, iterate))
    run.prove(await certify(instance, snapshot, allowRounding, 'all'));
}

/** Whether the estimate of the gap is within the target, though the proved gap is not. */
function isOverrated(run: Run, { gapEstimate = Infinity, objective }: Iterate): boolean {
  return gapEstimate <= run.target(objective) && !run.certifies(objective);
}

/** Float32 derivatives give one too, with ample room for their rounding, but it never ends a run. */
async function boundToShow(instance: Instance, snapshot: Snapshot): Promise<number | undefined> {
  const { derivatives, gradientError, lossError } = snapshot;
  const movable = instance.backend.resident ? 'few' : 'enough';
  const found = derivatives && (await certify(instance, { ...snapshot, derivatives }, false, movable));
  return found && found.bound - (gradientError === undefined ? 0 : 100 * lossError);
}

/** Certifies an iterate if that may end the run, records it, and says why the run ends there, if it does. */
async function judge(instance: Instance, run: Run, iterate: Iterate, idle: number): Promise<Outcome | undefined> {
  const { snapshot, objective, gapEstimate, fromProx, settled } = iterate;
  const ending = run.exhausted || idle >= IDLE.stop;
  run.offer(iterate);
  checkSeparation(instance, snapshot);
  if (fromProx && (await run.settings.isEnough?.(iterate.point, iterate.residual))) return 'held-out';
  let shown: number | undefined;
  if (isExact(snapshot) && !run.certifies(objective)) {
    // Beside a device, exact snapshots are rare, so each is used that promises a bound.
    const isRare = fromProx && instance.backend.host && !((gapEstimate ?? 0) > Math.abs(objective));
    const wanted = mayEnd(run, iterate, idle) || idle > 0 || run.onCertificate || isRare;
    if (wanted) await prove(instance, run, iterate, snapshot, gapEstimate === undefined || idle > 0);
    else if (run.watched) shown = await boundToShow(instance, snapshot);
  } else if (run.watched && !isExact(snapshot)) shown = await boundToShow(instance, snapshot);
  run.record(iterate, shown);
  if (isExact(snapshot) && run.certifies(objective) && (fromProx || ending)) return 'duality-gap';
  // Where a gap is promised, the steps go on until the gradient is small enough to give one.
  if (settled && (!instance.penalty.hasDual || ending)) return 'newton-decrement';
  // No loss is negative, so where the loss and the penalty are both zero, no Newton step is needed to show that.
  const left = Math.max(snapshot.loss, Math.abs(objective), iterate.distance);
  const isZero = left <= run.target(0) && isExact(snapshot) && fromProx;
  if (isZero && !instance.penalty.hasDual) return 'newton-decrement';
  if (ending) return run.exhausted ? 'max-passes' : 'stalled';
  return undefined;
}

function mayEnd(run: Run, { objective, gapEstimate, fromProx, settled }: Iterate, idle: number): boolean {
  const promising = (gapEstimate ?? Infinity) <= run.target(objective) || settled || run.certifies(objective);
  return (fromProx && promising) || run.exhausted || idle >= IDLE.stop;
}

/** Each round judges a snapshot, and takes a step from it: on a copy of its working set, if that pays. */
export async function solveAuto(instance: Instance, run: Run, start: Snapshot): Promise<Outcome> {
  const { backend } = instance;
  let iterate = new Iterate(instance, start, true);
  const chosen = new Stepper(instance, run, run.settings.epochsOnly ? [WORKING_SET] : chooseSteps(instance, iterate));
  const stepper = backend.device ? new DeviceStepper(instance, run, backend.device.tiles, chosen) : chosen;
  const idleness = new Idleness();
  let copying = true;
  for (;;) {
    const idle = idleness.note(iterate);
    // The host takes over from a device that has failed, or whose rounding a nearly singular Hessian magnifies.
    if (backend.host && !run.exhausted && (backend.name === 'cpu' || idle >= IDLE.stop)) {
      if (backend.name !== 'cpu')
        run.warnings.push("progress stopped in the device's float32, so the last steps ran on the CPU");
      run.passes++;
      return solveAuto({ ...instance, backend: backend.host }, run, await backend.host.snapshot(iterate.point));
    }
    if (instance.rough && idle > 0 && !isExact(iterate.snapshot) && !backend.host)
      return solveAuto({ ...instance, rough: false }, run, await backend.snapshot(iterate.point));
    if (backend.machine.pacer.due) {
      run.offer(iterate);
      await backend.machine.pacer.pause();
    }
    if (!isExact(iterate.snapshot) && mayEnd(run, iterate, idle)) {
      const exact = await backend.snapshot(iterate.point, { exact: true });
      iterate = new Iterate(instance, exact, iterate.fromProx, iterate.settled);
      run.passes++;
    }
    const outcome = await judge(instance, run, iterate, idle);
    if (outcome) {
      run.accept(iterate);
      return outcome;
    }
    if (idle > 0 && idle % IDLE.refine === 0) stepper.refine();
    copying &&= idle === 0;
    const copy = copying && chosen.kind === 'working-set' ? await chooseCopy(instance, iterate) : undefined;
    if (!copy) instance.models.dropCopy();
    const isShort = iterate.fromProx && !backend.host && isOverrated(run, iterate);
    const goal = isShort ? iterate.distance / 10 : run.goalAt(iterate);
    iterate = await (copy ? solveOnCopy(instance, run, iterate, copy) : stepper.step(iterate, goal));
  }
}
