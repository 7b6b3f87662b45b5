import { checkOptions, numberThat } from '../../core/options.ts';
import type { Task } from '../../core/protocol.ts';
import { BrentSearch } from '../interval/brent-search.ts';
import { Downhill } from '../interval/downhill.ts';
import { GoldenSection } from '../interval/golden-section.ts';
import type { Triple } from '../interval/triple.ts';
import type { Line, LineSearch } from './line.ts';

/** The option of the line searches that minimize along the line. */
export interface ExactSearchOptions {
  /** How closely to locate the best step, relative to it. Default 1e-4. */
  tolerance?: number;
}

const MOST_SHORTENINGS = 60;
/** A step this many times the first is taken as it is, and left to the check for an unbounded objective. */
const FARTHEST = 1e30;

/**
 * Minimizes along the line by golden sections.
 *
 * @example
 * descent({ direction: steepestDescent(), lineSearch: goldenSectionSearch({ tolerance: 1e-6 }) });
 */
export function goldenSectionSearch(options: ExactSearchOptions = {}): LineSearch {
  return exactSearch('goldenSectionSearch', options, (line, triple, width) =>
    shrink(line, new GoldenSection(triple), width),
  );
}

/**
 * Minimizes along the line by Brent's method: parabolas where they help, and golden sections where not.
 *
 * @example
 * descent({ direction: conjugateGradient(), lineSearch: brentSearch() });
 */
export function brentSearch(options: ExactSearchOptions = {}): LineSearch {
  return exactSearch('brentSearch', options, (line, triple, width) => shrink(line, new BrentSearch(triple), width));
}

/**
 * Minimizes along the line by Kiefer's Fibonacci search, which plans the fewest evaluations that are sure to be enough.
 *
 * @example
 * descent({ direction: steepestDescent(), lineSearch: fibonacciSearch() });
 */
export function fibonacciSearch(options: ExactSearchOptions = {}): LineSearch {
  return exactSearch('fibonacciSearch', options, fibonacci);
}

function exactSearch(
  name: string,
  options: ExactSearchOptions,
  locate: (line: Line, triple: Triple, width: number) => Task<number>,
): LineSearch {
  checkOptions(options, name, {
    tolerance: numberThat((value) => value >= 1e-12 && value < 1, 'from 1e-12 to below 1'),
  });
  const { tolerance = 1e-4 } = options;
  return function* (line) {
    const triple = yield* bracket(line);
    if (!triple || triple.x === triple.high) return triple?.x ?? 0;
    return yield* locate(line, triple, tolerance * triple.x);
  };
}

/** Finds a step that lowers the objective, with a higher value on each side of it. */
function* bracket(line: Line): Task<Triple | undefined> {
  let step = line.firstStep;
  let value = yield line.valueAt(step);
  if (value < line.value) {
    const walk = new Downhill(0, line.value, step, value, { upper: Math.min(line.maxStep, FARTHEST * step) });
    while (!walk.triple) {
      const trial = walk.ask();
      walk.tell(trial, yield line.valueAt(trial));
    }
    return walk.triple;
  }
  for (let k = 0; k < MOST_SHORTENINGS && !line.isNegligible(step); k++) {
    const [high, highValue] = [step, value];
    value = yield line.valueAt((step /= 4));
    if (value < line.value) return { low: 0, lowValue: line.value, x: step, value, high, highValue };
  }
  return undefined;
}

function* shrink(line: Line, search: GoldenSection, width: number): Task<number> {
  while (!search.isWithin(width / 2)) {
    const trial = search.ask(width / 2);
    search.tell(trial, yield line.valueAt(trial));
  }
  return search.x;
}

/** On a grid of Fibonacci-many cells, each trial mirrors the best point in what is left of the interval. */
function* fibonacci(line: Line, triple: Triple, width: number): Task<number> {
  const span = triple.high - triple.low;
  let [inner, cells] = [2, 3];
  while (cells * width < span) [inner, cells] = [cells, inner + cells];
  const stepAt = (cell: number): number => triple.low + (span * cell) / cells;
  let [low, best, high] = [0, cells - inner, cells];
  let bestValue = yield line.valueAt(stepAt(best));
  while (high - low > 2) {
    const trial = low + high - best;
    const value = yield line.valueAt(stepAt(trial));
    const isBetter = value < bestValue;
    const end = isBetter ? best : trial;
    if (trial > best === isBetter) low = end;
    else high = end;
    if (isBetter) [best, bestValue] = [trial, value];
  }
  return bestValue < triple.value ? stepAt(best) : triple.x;
}
