export { bicgstab, cg, cgs, gmres, lgmres, minres } from './solve.ts';
export type { GmresOptions, IterativeOptions, IterativeResult, LgmresOptions, LinearOperator } from './solve.ts';
