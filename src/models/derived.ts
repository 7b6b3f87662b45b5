// Quantities that follow from a term's parameters, with standard errors by the delta method.
import type { DerivedQuantity } from '../core/model-traits.ts';
import { formula } from '../formula/index.ts';
import type { Part } from './sum.ts';
import type { Term, Values } from './term.ts';

interface Linearized {
  value: number;
  gradient: Values;
}

export function derive(
  parts: readonly Part[],
  params: Readonly<Values>,
  covariance: readonly number[][],
): Record<string, DerivedQuantity> {
  const positions = new Map(Object.keys(params).map((name, j) => [name, j]));
  // In a fit of groups, a parameter that is not shared has its group's label in brackets.
  const labels = new Set(Object.keys(params).flatMap((name) => /\[.*\]$/s.exec(name) ?? []));
  const result: Record<string, DerivedQuantity> = {};
  for (const { term, suffix } of parts) {
    for (const [quantity, linearize] of quantitiesOf(term)) {
      for (const label of labels.size > 0 ? labels : ['']) {
        const keyOf = (name: string): string => name + suffix + (positions.has(name + suffix) ? '' : label);
        const { value, gradient } = linearize(
          Object.fromEntries(term.parameters.map((name) => [name, params[keyOf(name)]])),
        );
        const slopes = Object.entries(gradient)
          .filter(([, slope]) => slope !== 0)
          .map(([name, slope]) => [positions.get(keyOf(name)) as number, slope]);
        let variance = 0;
        for (const [i, a] of slopes) for (const [j, b] of slopes) variance += a * covariance[i][j] * b;
        const isDetermined = slopes.every(([j]) => covariance[j][j] !== Infinity);
        result[quantity + suffix + label] = {
          value,
          stderr: isDetermined ? Math.sqrt(Math.max(variance, 0)) : Infinity,
        };
      }
    }
  }
  return result;
}

function quantitiesOf(term: Term): [string, (values: Values) => Linearized][] {
  const list = Object.entries(term.derived ?? {}).map(([name, text]): [string, (values: Values) => Linearized] => {
    const parsed = formula(text);
    return [name, (values) => ({ value: parsed.value(values), gradient: parsed.gradient(values) })];
  });
  const { widthScale } = term;
  return widthScale ? [['fwhm', (values) => fullWidth(term, values, widthScale(values))], ...list] : list;
}

/** The width at half height of a peak whose summit is within `scale` of its center. */
function fullWidth(term: Term, values: Values, scale: number): Linearized {
  if (!(scale > 0 && Object.values(values).every(Number.isFinite))) return { value: NaN, gradient: { center: NaN } };
  const profile = formula(term.text);
  const at = (x: number): Values => ({ ...values, height: 1, center: 0, x });
  // On the steep side of a very skewed peak the slope underflows to zero.
  const isRising = (x: number): boolean => (profile.gradient(at(x)).x || -x) > 0;
  const summit = bisect(isRising, -scale, scale);
  const half = profile.value(at(summit)) / 2;
  const edges = [-4, 4].map((far) => bisect((x) => profile.value(at(x)) > half, summit, far * scale));

  // An edge solves f(edge) = f(summit)/2, and the summit's own move changes f only to second order.
  const [top, left, right] = [summit, ...edges].map((x) => profile.gradient(at(x)));
  const shift = (edge: Values, name: string): number => (top[name] / 2 - edge[name]) / edge.x;
  const shaping = term.parameters.filter((name) => name !== 'height' && name !== 'center');
  return {
    value: edges[1] - edges[0],
    gradient: Object.fromEntries(shaping.map((name) => [name, shift(right, name) - shift(left, name)])),
  };
}

/** Where a condition that holds at `from` ceases to hold on the way to `to`. */
function bisect(holds: (x: number) => boolean, from: number, to: number): number {
  for (let halving = 0; halving < 55; halving++) {
    const middle = (from + to) / 2;
    if (holds(middle)) from = middle;
    else to = middle;
  }
  return from;
}
