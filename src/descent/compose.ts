export type { DescentParts } from './descend.ts';
export { descent } from './descent.ts';
export { conjugateGradient, type ConjugateGradientOptions } from './direction/conjugate-gradient.ts';
export type { Direction, Guide, Terrain } from './direction/direction.ts';
export { lbfgsDirection } from './direction/limited-memory.ts';
export { marquardtDirection, newtonDirection } from './direction/newton.ts';
export { bfgsDirection, dfpDirection } from './direction/quasi-newton.ts';
export { restrictedTo } from './direction/restricted.ts';
export { steepestDescent } from './direction/steepest.ts';
export { truncatedNewtonDirection } from './direction/truncated-newton.ts';
export { history, type DescentRecord, type History, type IterationRecord } from './history.ts';
export type { Iterate } from './iterate.ts';
export { armijo, dampedHalving, fixedStep } from './line-search/backtracking.ts';
export { brentSearch, fibonacciSearch, goldenSectionSearch, type ExactSearchOptions } from './line-search/exact.ts';
export type { Line, LineSearch } from './line-search/line.ts';
export { strongWolfe, type WolfeOptions } from './line-search/wolfe.ts';
export {
  absolutePointChange,
  absoluteValueChange,
  allOf,
  anyOf,
  gradientNorm,
  monotony,
  relativePointChange,
  relativeValueChange,
  type Progress,
  type StoppingRule,
} from './stopping.ts';
