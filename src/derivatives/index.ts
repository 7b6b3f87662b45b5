export { rosenbrock } from './rosenbrock.ts';
export { checkGradient, numericGradient, numericHessian, numericJacobian } from './tools.ts';
export type { CheckGradientOptions, GradientCheck, NumericDerivativeOptions, NumericHessianOptions } from './tools.ts';
