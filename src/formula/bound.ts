import type { BoundFormula } from '../core/symbolic.ts';
import { gradientNodes, jacobianNodes, weightedSum } from './differentiate.ts';
import type { Graph, Node } from './graph.ts';
import { ScalarTape } from './scalar-tape.ts';

/** The most nodes to visit in writing a Hessian out. A dense one can take n times the size of the formula. */
const HESSIAN_BUDGET = 500_000;

/** A tape whose outputs are entries of a matrix. */
interface MatrixTape {
  tape: ScalarTape;
  positions: readonly number[];
}

/** A formula as a function of a vector. Each tape is compiled when it is first needed. */
export class VectorFormula implements BoundFormula {
  private readonly graph: Graph;
  private readonly inputs: readonly Node[];
  private readonly outputs: readonly Node[];
  private valueTape: ScalarTape | undefined = undefined;
  private gradientTape: ScalarTape | undefined = undefined;
  private jacobianTape: MatrixTape | undefined = undefined;
  private hessianTape: MatrixTape | 'too large' | undefined = undefined;
  private productTape: ScalarTape | undefined = undefined;
  private unitWeights: Float64Array | undefined = undefined;

  constructor(graph: Graph, inputs: readonly Node[], outputs: readonly Node[]) {
    this.graph = graph;
    this.inputs = inputs;
    this.outputs = outputs;
  }

  value(x: Float64Array): number {
    return this.evaluate(x).output(0);
  }

  values(x: Float64Array, out: Float64Array, offset = 0): void {
    this.evaluate(x).read(out, offset, this.outputs.length);
  }

  gradient(x: Float64Array, out: Float64Array): number {
    const { graph, inputs, outputs } = this;
    this.gradientTape ??= new ScalarTape(graph, inputs, [...gradientNodes(graph, outputs[0], inputs), outputs[0]]);
    this.run(this.gradientTape, x).read(out, 0, inputs.length);
    return this.gradientTape.output(inputs.length);
  }

  jacobian(x: Float64Array, out: Float64Array): void {
    const { tape, positions } = (this.jacobianTape ??= this.compileJacobian());
    this.run(tape, x);
    const size = this.outputs.length * this.inputs.length;
    if (positions.length < size) out.fill(0, 0, size);
    for (let i = 0; i < positions.length; i++) out[positions[i]] = tape.output(i);
  }

  hessian(x: Float64Array, out: Float64Array, weights?: Float64Array): void {
    const n = this.inputs.length;
    this.hessianTape ??= this.compileHessian();
    if (this.hessianTape === 'too large') return this.hessianByProducts(x, out, weights);
    const { tape, positions } = this.hessianTape;
    this.runWeighted(tape, x, weights);
    if (2 * positions.length < n * (n + 1)) out.fill(0, 0, n * n);
    for (let i = 0; i < positions.length; i++) {
      const column = positions[i] % n;
      out[positions[i]] = out[column * n + (positions[i] - column) / n] = tape.output(i);
    }
  }

  hessianProduct(x: Float64Array, direction: Float64Array, out: Float64Array, weights?: Float64Array): void {
    const n = this.inputs.length;
    const tape = (this.productTape ??= this.compileProduct());
    tape.set(direction, n + this.outputs.length, n);
    this.runWeighted(tape, x, weights).read(out, 0, n);
  }

  private evaluate(x: Float64Array): ScalarTape {
    return this.run((this.valueTape ??= new ScalarTape(this.graph, this.inputs, this.outputs)), x);
  }

  private run(tape: ScalarTape, x: Float64Array): ScalarTape {
    tape.set(x, 0, this.inputs.length);
    tape.run();
    return tape;
  }

  private runWeighted(tape: ScalarTape, x: Float64Array, weights: Float64Array | undefined): ScalarTape {
    const count = this.outputs.length;
    tape.set(weights ?? (this.unitWeights ??= new Float64Array(count).fill(1)), this.inputs.length, count);
    return this.run(tape, x);
  }

  private hessianByProducts(x: Float64Array, out: Float64Array, weights: Float64Array | undefined): void {
    const n = this.inputs.length;
    const direction = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      direction[i] = 1;
      this.hessianProduct(x, direction, out.subarray(i * n), weights);
      direction[i] = 0;
      for (let j = 0; j < i; j++) out[j * n + i] = out[i * n + j];
    }
  }

  private compileJacobian(): MatrixTape {
    const { nodes, positions } = jacobianNodes(this.graph, this.outputs, this.inputs);
    return { tape: new ScalarTape(this.graph, this.inputs, nodes), positions };
  }

  /** Only the lower triangle is computed, so that the Hessian is symmetric to the last bit. */
  private compileHessian(): MatrixTape | 'too large' {
    const { graph, inputs } = this;
    const { weights, gradient } = this.weightedGradient();
    const { nodes, positions, isWhole } = jacobianNodes(graph, gradient, inputs, HESSIAN_BUDGET);
    if (!isWhole) return 'too large';
    const isLower = (_: number, i: number) => positions[i] % inputs.length <= positions[i] / inputs.length;
    const tape = new ScalarTape(graph, [...inputs, ...weights], nodes.filter(isLower));
    return { tape, positions: positions.filter(isLower) };
  }

  /** H·v is the gradient of gradient·v. */
  private compileProduct(): ScalarTape {
    const { graph, inputs } = this;
    const { weights, gradient } = this.weightedGradient();
    const direction = inputs.map((_, i) => graph.extraInput(weights.length + i));
    const product = gradientNodes(graph, weightedSum(graph, gradient, direction), inputs);
    return new ScalarTape(graph, [...inputs, ...weights, ...direction], product);
  }

  private weightedGradient(): { weights: Node[]; gradient: Node[] } {
    const { graph, inputs, outputs } = this;
    const weights = outputs.map((_, i) => graph.extraInput(i));
    return { weights, gradient: gradientNodes(graph, weightedSum(graph, outputs, weights), inputs) };
  }
}
