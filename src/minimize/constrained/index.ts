export type {
  Constraint,
  ConstraintOptions,
  ConstraintSide,
  ConstraintSides,
  LinearConstraint,
  NonlinearConstraint,
} from './types.ts';
