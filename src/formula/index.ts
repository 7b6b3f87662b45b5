export { FormulaError } from './error.ts';
export { type Formula, formula, type FormulaConstant, type FormulaHessian, type FormulaOptions } from './formula.ts';
