import type { Subtask } from '../../core/protocol.ts';
import type { LineSearch } from './line.ts';

/** A line search that is cut short after `most` trial steps. It then gives the lowest of them, or 0 if none was lower. */
export function limitTrials(search: LineSearch, most: number): LineSearch {
  return function* (line): Subtask {
    const { value, slope, firstStep, maxStep } = line;
    const lowest = { step: 0, value };
    let trials = 0;
    const step = yield search({
      value,
      slope,
      firstStep,
      maxStep,
      *valueAt(step): Subtask {
        trials++;
        const found = yield line.valueAt(step);
        if (found < lowest.value) Object.assign(lowest, { step, value: found });
        return found;
      },
      slopeAt: (step) => line.slopeAt(step),
      isNegligible: (step) => trials >= most || line.isNegligible(step),
    });
    return step || lowest.step;
  };
}
