export { type ComplexStep, complexStep, type ComplexStepOptions } from './complex-step.ts';
export { FormulaError } from './error.ts';
export { type Formula, formula, type FormulaConstant, type FormulaHessian, type FormulaOptions } from './formula.ts';
