import { callable, type Rules } from '../../../core/options.ts';
import { Counts, Evaluation, type Mode } from '../../../core/protocol.ts';
import { readNumber } from '../../../core/replies.ts';
import { isSymbolic } from '../../../core/symbolic.ts';
import { bindScalar, type ScalarDerivatives } from '../../../parts/interval/curve.ts';
import type { Iterate, OpenMethod } from './step-rules.ts';

export const derivativeRules: Rules = { derivative: callable, secondDerivative: callable };

/** Makes a request for a derivative at wherever `point` then is. */
export type DerivativeRequest = (point: Iterate) => Evaluation;

/** A derivative that users gave, as an option or in the function's bundle. */
export function givenDerivative(name: keyof ScalarDerivatives, f: unknown, options: ScalarDerivatives<Mode>) {
  const bundle = f as ScalarDerivatives<Mode> | undefined;
  if (options[name] || typeof f !== 'object' || bundle?.[name] === undefined) return options[name];
  callable(bundle[name], name);
  return bundle[name].bind(bundle);
}

/** The derivatives that a method needs, first to last: given, or else exact from the formula. */
export function readDerivatives(method: OpenMethod, f: unknown, options: ScalarDerivatives<Mode>): DerivativeRequest[] {
  const names = ['derivative', 'secondDerivative'] as const;
  return names.slice(0, method.order).map((name) => {
    const call = givenDerivative(name, f, options) ?? exactDerivative(name, f);
    if (!call)
      throw new TypeError(`${method.name} needs the option ${name}, or a formula. Without either, use secant.`);
    const counts = name === 'derivative' ? Counts.gradient : Counts.hessian;
    const what = `The value of ${name}`;
    return (point) =>
      new Evaluation(
        counts,
        () => call(point.x),
        (reply) => readNumber(reply, what),
      );
  });
}

function exactDerivative(name: keyof ScalarDerivatives, f: unknown): ((x: number) => number) | undefined {
  if (!isSymbolic(f)) return undefined;
  const formula = bindScalar(f);
  const point = new Float64Array(1);
  const out = new Float64Array(1);
  return (x) => {
    formula[name === 'derivative' ? 'gradient' : 'hessian'](point.fill(x), out);
    return out[0];
  };
}
