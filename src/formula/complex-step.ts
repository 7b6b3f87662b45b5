// Squire and Trapp's complex step: f′(x) = Im f(x + ih)/h + O(h²). Nothing is subtracted, so h can be tiny.
import { checkDenseSize } from '../core/dense-limit.ts';
import { checkOptions, positive } from '../core/options.ts';
import { Shape, type AnyPoint, type Point, type Start } from '../core/point.ts';
import { show } from '../core/replies.ts';
import { isSymbolic, namesFor, type BoundFormula } from '../core/symbolic.ts';
import type { VectorFormula } from './bound.ts';
import { operateComplex, type Complex } from './complex.ts';
import type { Formula } from './formula.ts';
import type { Graph, Node } from './graph.ts';
import type { IndexedFormula } from './indexed.ts';

/** The options of `complexStep`. */
export interface ComplexStepOptions {
  /** The imaginary step, relative to each variable's size. Default 1e-20. */
  differenceStep?: number;
}

/** A formula's value and its first derivatives by complex steps. Solvers take it in place of a function. */
export interface ComplexStep<Value> {
  /** The formula's value. */
  value<const S extends Start<S>>(point: S): Value;
  /** The gradient of a single formula, in the shape of the point. */
  gradient<const S extends Start<S>>(point: S): Point<S>;
  /** The gradient of each entry of a list or a family. */
  jacobian<const S extends Start<S>>(point: S): Point<S>[];
}

/**
 * Differentiates a formula by evaluating it in complex arithmetic, once for each variable. The derivatives are right to
 * rounding, and independent of the formula's symbolic ones, which are faster.
 *
 * @example
 * const stepped = complexStep(formula('exp(x)*sin(y)'));
 * stepped.gradient({ x: 0, y: 0 }); // { x: 0, y: 1 }
 */
export function complexStep<Value extends number | number[]>(
  f: Formula<Value, unknown>,
  options: ComplexStepOptions = {},
): ComplexStep<Value> {
  if (!isSymbolic(f)) {
    throw new TypeError(
      `A complex step needs a formula, since JavaScript has no complex numbers, but got ${show(f)}. Use formula(text), or central differences.`,
    );
  }
  checkOptions(options, 'complexStep', { differenceStep: positive });
  const jacobian = (point: unknown): AnyPoint[] => {
    const shape = new Shape(point, 'point');
    checkDenseSize(f.outputs, shape.size, 'complexStep', "Use the formula's own derivatives, which are sparse.");
    const rows = slopes(f.bind(namesFor(f, shape)), shape.start, f.outputs, options.differenceStep ?? 1e-20);
    return rows.map((row) => shape.make(row));
  };
  const gradient = (point: unknown): AnyPoint => {
    if (f.outputs !== 1) throw new RangeError(`Expected one formula, but got a list of ${f.outputs}.`);
    return jacobian(point)[0];
  };
  return { value: (point: never) => f.value(point), gradient, jacobian } as ComplexStep<Value>;
}

function slopes(bound: BoundFormula, x: Float64Array, outputs: number, share: number): Float64Array[] {
  const values = new Float64Array(outputs);
  bound.values(x, values);
  const rows = Array.from(values, () => new Float64Array(x.length));
  const z = Array.from(x, (entry): Complex => [entry, 0]);
  const evaluate = 'elements' in bound ? indexed(bound as IndexedFormula) : plain(bound as VectorFormula);
  x.forEach((entry, j) => {
    // The floor keeps the imaginary parts from underflowing.
    const step = share * Math.max(entry === 0 ? 1 : Math.abs(entry), 1e-100);
    z[j] = [entry, step];
    // Outside its real domain a function has an imaginary part of its own, which is no slope.
    evaluate(z).forEach(([, im], i) => (rows[i][j] = Number.isNaN(values[i]) ? NaN : im / step));
    z[j] = [entry, 0];
  });
  return rows;
}

type ComplexFunction = (z: readonly Complex[]) => Complex[];

function plain({ graph, inputs, outputs }: VectorFormula): ComplexFunction {
  const { values, run } = walk(graph, outputs);
  return (z) => {
    inputs.forEach((node, j) => (values[node] = z[j]));
    run();
    return outputs.map((node) => values[node]);
  };
}

/** As in the real evaluation, the variables are followed by every sum, and then by the outputs. */
function indexed({ elements, z: real, firstOutput }: IndexedFormula): ComplexFunction {
  const walks = elements.map(({ scope, term }) => walk(scope.graph, [term]));
  return (variables) => {
    const z = Array.from(real, (_, k): Complex => variables[k] ?? [0, 0]);
    elements.forEach(({ scope, term, operands, targets }, k) => {
      const { values, run } = walks[k];
      targets.forEach((target, row) => {
        for (const [node, [data, positions]] of scope.data) values[node] = [data[positions?.[row] ?? row], 0];
        for (const { node, positions } of operands) values[node] = z[positions[row]];
        run();
        z[target] = [z[target][0] + values[term][0], z[target][1] + values[term][1]];
      });
    });
    return z.slice(firstOutput);
  };
}

/** The values of the nodes on which `roots` depend, and the way to compute them once the inputs are set. */
function walk(graph: Graph, roots: readonly Node[]): { values: Complex[]; run: () => void } {
  const nodes = graph.reach(roots);
  const values = new Array<Complex>(graph.size);
  for (const node of nodes) values[node] = [graph.constantValue(node) ?? NaN, 0];
  const operations = nodes.filter((node) => !graph.isLeaf(node));
  const run = (): void => {
    for (const node of operations) {
      const [a, b, c] = [0, 1, 2].map((index) => values[graph.operand(node, index)]);
      values[node] = operateComplex(graph.operation(node), a, b, c);
    }
  };
  return { values, run };
}
