/** Linear programs, with or without integers, and assignment problems. @module nadir/lp */
export { linearSumAssignment, type AssignmentOptions, type AssignmentResult } from './lp/linear-assignment.ts';
export { linprog, milp } from './lp/linprog.ts';
export {
  quadraticAssignment,
  type QuadraticAssignmentOptions,
  type QuadraticAssignmentResult,
} from './lp/quadratic-assignment.ts';
export { locateHighs } from './lp/runtime.ts';
export type {
  LinprogConstraint,
  LinprogOptions,
  LinprogResult,
  MilpOptions,
  MilpResult,
  SparseMatrix,
} from './lp/types.ts';
