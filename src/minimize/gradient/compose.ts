export type { DescentParts } from './line-search-loop.ts';
export { descent } from './descent.ts';
export { conjugateGradient, type ConjugateGradientOptions } from '../../parts/direction/conjugate-gradient.ts';
export type { Direction, DirectionState, Guide, HessianOracle, Terrain } from '../../parts/direction/direction.ts';
export { lbfgsDirection } from '../../parts/quasi-newton/l-bfgs.ts';
export { marquardtDirection, newtonDirection } from '../../parts/direction/newton.ts';
export { bfgsDirection, dfpDirection } from '../../parts/quasi-newton/inverse-update.ts';
export { restrictedTo } from '../../parts/direction/restricted.ts';
export { steepestDescent } from '../../parts/direction/steepest.ts';
export { truncatedNewtonDirection } from '../../parts/direction/truncated-newton.ts';
export { history, type DescentRecord, type History, type IterationRecord } from '../../parts/history.ts';
export type { Iterate } from '../../parts/iterate.ts';
export { armijo, dampedHalving, fixedStep } from '../../parts/line-search/backtracking.ts';
export {
  brentSearch,
  fibonacciSearch,
  goldenSectionSearch,
  type ExactSearchOptions,
} from '../../parts/line-search/exact.ts';
export type { Line, LineSearch } from '../../parts/line-search/line.ts';
export { strongWolfe, type WolfeOptions } from '../../parts/line-search/wolfe.ts';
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
} from '../../parts/stopping.ts';
