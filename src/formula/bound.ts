import type { SparseHessian, SparseJacobian } from '../core/symbolic.ts';
import { CompiledFormula } from './compiled.ts';
import { dependents, gradientNodes, jacobianNodes, type SparseNodes, weightedSum } from './differentiate.ts';
import type { Graph, Node } from './graph.ts';
import { checkEntries, compress, mirror } from './pattern.ts';
import { ScalarTape } from './scalar-tape.ts';

/**
 * The most nodes to visit in writing a Hessian out: so many, and so many more for each node of the gradient. A dense
 * Hessian can take n times the size of the formula.
 */
const HESSIAN_BUDGET = 500_000;
const VISITS_PER_NODE = 16;

/** A formula as a function of a vector. Each tape is compiled when it is first needed. */
export class VectorFormula extends CompiledFormula {
  readonly graph: Graph;
  readonly inputs: readonly Node[];
  readonly outputs: readonly Node[];
  private valueTape: ScalarTape | undefined = undefined;
  private gradientTape: ScalarTape | undefined = undefined;
  private productTape: ScalarTape | undefined = undefined;
  private unitWeights: Float64Array | undefined = undefined;

  constructor(graph: Graph, inputs: readonly Node[], outputs: readonly Node[]) {
    super(inputs.length);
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

  protected compileJacobian(): SparseJacobian {
    const { graph, inputs, outputs } = this;
    const { tape, ...matrix } = this.compileMatrix(jacobianNodes(graph, outputs, inputs), outputs.length, []);
    return { ...matrix, evaluate: (x, values) => this.run(tape, x).read(values, 0, matrix.indices.length) };
  }

  /** Only the lower triangle is computed, so that the Hessian is symmetric to the last bit. */
  protected compileHessian(): SparseHessian {
    const { graph, inputs } = this;
    const { weights, gradient } = this.weightedGradient();
    const budget = HESSIAN_BUDGET + VISITS_PER_NODE * graph.reach(gradient).length;
    const { nodes, rows, columns, isWhole } = jacobianNodes(graph, gradient, inputs, budget);
    if (!isWhole) return this.hessianByProducts(gradient);
    const isLower = (_: number, k: number) => columns[k] <= rows[k];
    const [lower, i, j] = [nodes, rows, columns].map((list) => list.filter(isLower));
    const entries = { nodes: lower.concat(lower), rows: i.concat(j), columns: j.concat(i) };
    const { tape, ...matrix } = this.compileMatrix(entries, inputs.length, weights);
    return {
      ...matrix,
      evaluate: (x, w, values) => this.runWeighted(tape, x, w).read(values, 0, matrix.indices.length),
    };
  }

  /** A tape whose outputs are the entries of a matrix, in the order of its compressed rows. */
  private compileMatrix({ nodes, rows, columns }: SparseNodes, height: number, weights: readonly Node[]) {
    const { graph, inputs } = this;
    const { starts, indices, slots } = compress(rows, columns, height, inputs.length);
    const ordered = new Array<Node>(indices.length);
    nodes.forEach((node, k) => (ordered[slots[k]] = node));
    const isConstant = this.areConstant(nodes);
    return { starts, indices, isConstant, tape: new ScalarTape(graph, [...inputs, ...weights], ordered) };
  }

  /** A product for each row. The pattern is found 32 columns at a time, by what each slope depends on. */
  private hessianByProducts(gradient: readonly Node[]): SparseHessian {
    const { graph, inputs } = this;
    const n = inputs.length;
    const rows: number[] = [];
    const columns: number[] = [];
    for (let first = 0; first < n; first += 32) {
      const marks = dependents(graph, inputs.slice(first, first + 32));
      for (let i = first; i < n; i++) {
        for (let j = first, bits = marks[gradient[i]]; bits !== 0 && j <= i; j++, bits >>>= 1) {
          if ((bits & 1) === 0) continue;
          rows.push(i);
          columns.push(j);
        }
      }
      checkEntries(2 * rows.length, 'Hessian');
    }
    const { starts, indices } = compress(rows.concat(columns), columns.concat(rows), n, n);
    const direction = new Float64Array(n);
    const product = new Float64Array(n);
    const evaluate: SparseHessian['evaluate'] = (x, weights, values) => {
      for (let i = 0; i < n; i++) {
        if (starts[i] === starts[i + 1]) continue;
        direction[i] = 1;
        this.hessianProduct(x, direction, product, weights);
        direction[i] = 0;
        for (let k = starts[i]; k < starts[i + 1]; k++) values[k] = product[indices[k]];
      }
      mirror({ starts, indices }, values);
    };
    return { starts, indices, isConstant: this.areConstant(this.productNodes().product), evaluate };
  }

  private areConstant(nodes: readonly Node[]): boolean {
    const isActive = dependents(this.graph, this.inputs);
    return !nodes.some((node) => isActive[node]);
  }

  private compileProduct(): ScalarTape {
    const { unknowns, product } = this.productNodes();
    return new ScalarTape(this.graph, unknowns, product);
  }

  /** H·v is the gradient of gradient·v. */
  private productNodes(): { unknowns: Node[]; product: Node[] } {
    const { graph, inputs } = this;
    const { weights, gradient } = this.weightedGradient();
    const direction = inputs.map((_, i) => graph.extraInput(weights.length + i));
    const product = gradientNodes(graph, weightedSum(graph, gradient, direction), inputs);
    return { unknowns: [...inputs, ...weights, ...direction], product };
  }

  private weightedGradient(): { weights: Node[]; gradient: Node[] } {
    const { graph, inputs, outputs } = this;
    const weights = outputs.map((_, i) => graph.extraInput(i));
    return { weights, gradient: gradientNodes(graph, weightedSum(graph, outputs, weights), inputs) };
  }
}
