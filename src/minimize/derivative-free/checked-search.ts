import { Sampler } from '../../verify/sampler.ts';
import { testMinimum } from '../../verify/minimum.ts';
import type { Minimum } from '../../core/minimizer.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import { UNVERIFIED, type Stop } from '../../core/status.ts';
import type { Subgradient } from '../../parts/r-algorithm.ts';
import { stopFor } from '../../verify/evidence.ts';
import { Verifier } from '../../verify/resume.ts';
import { VariableScaleTracker } from '../../verify/scales.ts';
import { PROBE } from '../../verify/thresholds.ts';
import type { Incumbent } from './incumbent.ts';

export const ON_TARGET: Stop = { status: 'stopped', message: 'Reached the target value.' };

/** Runs `search` from the incumbent's steps until it pauses, and again from each better point that the check finds. */
export function* checkedSearch(
  incumbent: Incumbent,
  search: (isFirst: boolean) => Subtask<unknown>,
  subgradient?: Subgradient,
): Task<Minimum> {
  const { x, steps, floors, objective, xtol, ftol, startValue } = incumbent;
  const { run } = objective;
  const scales = new VariableScaleTracker(objective.space);
  const verifier = new Verifier(
    {
      run,
      scales,
      test: (earlier) =>
        testMinimum(
          new Sampler(objective, incumbent, scales),
          { xtol, absoluteFtol: incumbent.negligible(ftol), subgradient },
          earlier,
        ),
      moveTo: (finding) => void incumbent.offer(finding.x, finding.value),
    },
    startValue,
  );
  let stop: Stop | undefined;
  for (let isFirst = true; !stop; isFirst = false) {
    yield search(isFirst);
    if (isFirst) floors.forEach((floor, j) => (scales.units[j] &&= 100 * floor));
    const paused = x.slice();
    if (!incumbent.isFinished()) stop = run.verifies ? yield* verifier.decide(true) : UNVERIFIED;
    if (incumbent.isFinished()) stop = incumbent.value <= incumbent.target ? ON_TARGET : stopFor('unbounded');
    if (stop) break;
    yield objective.report(x, incumbent.value);
    incumbent.resolution = Math.max(incumbent.resolution / 10, Math.min(xtol, incumbent.resolution), 1e-13);
    // The check's steps have the right proportions, and the length of its move says how far there may be to go.
    const probes = verifier.finding?.model?.steps ?? x.map((position, j) => PROBE * scales.size(j, position));
    const reach = probes.reduce((most, step, j) => Math.max(most, Math.abs((x[j] - paused[j]) / step)), 50);
    x.forEach((position, j) => {
      steps[j] = probes[j] * Math.min(reach, 5e3, scales.extent(j) / Math.abs(probes[j]));
      floors[j] = Math.min(floors[j], 100 * scales.size(j, position));
    });
    yield incumbent.measure(0, Number.MAX_VALUE);
  }
  const { status, message, evidence, cause } = stop;
  return { status, message, evidence, cause, x, value: incumbent.value };
}
