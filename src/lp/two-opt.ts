import { EPSILON } from '../core/numbers.ts';
import type { QuadraticProblem } from './quadratic-problem.ts';

/** Goes round all pairs of rows, and yields each pair whose exchange would lower the value, until none would. */
export function* improvingExchanges(
  problem: QuadraticProblem,
  permutation: Int32Array,
  isCancelled: () => boolean,
): Generator<[number, number]> {
  const size = permutation.length;
  for (let hasImproved = true; hasImproved;) {
    hasImproved = false;
    for (let first = 0; first < size && !isCancelled(); first++) {
      for (let second = first + 1; second < size; second++) {
        if (!improves(problem, permutation, first, second)) continue;
        hasImproved = true;
        yield [first, second];
      }
    }
  }
}

/** Only the rows and columns of the two nodes change, so the difference takes one pass. */
function improves({ a, b, linear }: QuadraticProblem, permutation: Int32Array, first: number, second: number): boolean {
  const [one, other] = [permutation[first], permutation[second]];
  const ownTerms = [
    linear.get(first, other) - linear.get(first, one),
    linear.get(second, one) - linear.get(second, other),
    (a.get(first, first) - a.get(second, second)) * (b.get(other, other) - b.get(one, one)),
    (a.get(first, second) - a.get(second, first)) * (b.get(other, one) - b.get(one, other)),
  ];
  let sum = ownTerms.reduce((total, term) => total + term, 0);
  let sizes = ownTerms.reduce((total, term) => total + Math.abs(term), 0);
  for (let k = 0; k < permutation.length; k++) {
    if (k === first || k === second) continue;
    const image = permutation[k];
    const outward = (a.get(first, k) - a.get(second, k)) * (b.get(other, image) - b.get(one, image));
    const inward = (a.get(k, first) - a.get(k, second)) * (b.get(image, other) - b.get(image, one));
    sum += outward + inward;
    sizes += Math.abs(outward) + Math.abs(inward);
  }
  // A gain that rounding could explain is none, or two exchanges might undo each other for ever.
  return sum < -(permutation.length + 4) * EPSILON * sizes;
}
