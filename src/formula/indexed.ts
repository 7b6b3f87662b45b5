// An indexed formula as a function of a vector x. Each sum is an intermediate variable, so the elements work on
// z = (x, sums, outputs). With A their first derivatives by z and W their second, weighted by the adjoints of their
// targets, Z = dz/dx comes from substituting A into itself, and the Hessian is ZᵀWZ.
import { nearest } from '../core/suggest.ts';
import type { ReplaceableConstants, SparseHessian, SparseJacobian } from '../core/symbolic.ts';
import { copyRange } from '../kernels/block-kernels.ts';
import { CompiledFormula } from './compiled.ts';
import { type Derivatives, Element, type Operand } from './element.ts';
import { excerpt, FormulaError } from './error.ts';
import type { Node } from './graph.ts';
import { addProduct, assemble, type Assembled, type Entries, mirror, substitute, transpose } from './pattern.ts';
import { indexFault, type Reference, type Scope } from './scope.ts';

/** Where a name lies in x. Only an array has a length. */
type Layout = Map<string, { first: number; length?: number }>;

export class IndexedFormula extends CompiledFormula {
  readonly z: Float64Array;
  private readonly adjoints: Float64Array;
  readonly firstOutput: number;
  /** Each comes after the sums that it reads. */
  readonly elements: Element[] = [];
  private readonly roots: readonly Element[];
  private slopes: Derivatives[] | undefined;
  private curvatures: ReturnType<Element['second']>[] | undefined;
  private substituted: Assembled | undefined;
  private transposed: readonly Entries[] | undefined;
  private readonly replaceable: ReplaceableConstants | undefined;
  /** The version of the constants that z was computed with. */
  private evaluated = -1;
  private hasSlopes = false;

  /** An array `y` is given as the run of names `y[0]`, `y[1]`, … `constants` are offered for misspelt names. */
  constructor(terms: readonly (readonly [Scope, Node])[], variables: readonly string[], constants: readonly string[]) {
    super(variables.length);
    this.replaceable = terms[0][0].graph.replaceable;
    const layout = layOut(variables);
    const countSums = ({ sums, rows }: Scope): number =>
      sums.reduce((count, { scope }) => count + rows + countSums(scope), 0);
    let nextSum = variables.length;
    let nextOutput = (this.firstOutput = terms.reduce((count, [scope]) => count + countSums(scope), nextSum));
    this.z = new Float64Array(terms.reduce((count, [scope]) => count + scope.rows, nextOutput));
    this.adjoints = this.z.slice();

    const build = (scope: Scope, term: Node, targets: Int32Array): Element => {
      const operands: Operand[] = scope.references.map((reference) => ({
        node: reference.node,
        positions: locate(reference, scope, layout, constants),
      }));
      for (const sum of scope.sums) {
        const first = nextSum;
        // A sum must lie after those within it.
        const own = first + countSums(sum.scope);
        const source = build(
          sum.scope,
          sum.term,
          sum.scope.owners.map((row) => own + row),
        );
        operands.push({ node: sum.node, positions: scope.owners.map((_, row) => own + row), source });
        nextSum = own + scope.rows;
      }
      const element = new Element(scope, term, operands, targets, this.z);
      this.elements.push(element);
      return element;
    };
    this.roots = terms.map(([scope, term]) =>
      build(
        scope,
        term,
        scope.owners.map(() => nextOutput++),
      ),
    );
  }

  value(x: Float64Array): number {
    return this.evaluate(x)[this.firstOutput];
  }

  values(x: Float64Array, out: Float64Array, offset = 0): void {
    copyRange(this.evaluate(x), this.firstOutput, this.z.length - this.firstOutput, out, offset);
  }

  gradient(x: Float64Array, out: Float64Array): number {
    this.differentiate(x);
    this.adjoints.fill(0)[this.firstOutput] = 1;
    copyRange(this.pullBack(this.adjoints), 0, this.size, out, 0);
    return this.z[this.firstOutput];
  }

  /** Zᵀ(W(Zv)), in time linear in the terms even where the Hessian is dense. */
  hessianProduct(x: Float64Array, direction: Float64Array, out: Float64Array, weights?: Float64Array): void {
    const tangent = new Float64Array(this.z.length);
    const product = new Float64Array(this.z.length);
    tangent.set(direction.subarray(0, this.size));
    this.weigh(x, weights);
    for (const entries of entriesOf(this.first())) addProduct(entries, tangent, tangent);
    for (const entries of entriesOf(this.second())) addProduct(entries, tangent, product);
    out.set(this.pullBack(product).subarray(0, this.size));
  }

  protected compileJacobian(): SparseJacobian {
    const whole = this.totalDerivatives();
    const offset = whole.starts[this.firstOutput];
    const isConstant = this.roots.every((root) => root.isLinear());
    let known = -1;
    return {
      starts: whole.starts.slice(this.firstOutput).map((start) => start - offset),
      indices: whole.indices.subarray(offset),
      isConstant,
      evaluate: (x, values) => {
        if (!isConstant || known !== this.version) {
          this.differentiate(x);
          whole.update();
        }
        known = this.version;
        copyRange(whole.values, offset, whole.values.length - offset, values, 0);
      },
    };
  }

  protected compileHessian(): SparseHessian {
    const { size, z } = this;
    const second = this.second();
    const sums = second.some(({ hasSums }) => hasSums) ? this.totalDerivatives() : undefined;
    let matrix = assemble(entriesOf(second), sums ? z.length : size, z.length);
    if (sums) matrix = substitute(transpose(substitute(matrix, size, sums), size), size, sums);
    const isConstant = this.roots.every((root) => root.isQuadratic());
    const lastWeights = new Float64Array(z.length - this.firstOutput).fill(NaN);
    let known = -1;
    return {
      starts: matrix.starts,
      indices: matrix.indices,
      isConstant,
      evaluate: (x, weights, values) => {
        const hasNewWeights = replace(lastWeights, weights ?? lastWeights.map(() => 1), lastWeights.length);
        if (hasNewWeights || !isConstant || known !== this.version) {
          known = this.version;
          this.weigh(x, weights);
          sums?.update();
          matrix.update();
          mirror(matrix, matrix.values);
        }
        values.set(matrix.values);
      },
    };
  }

  private get version(): number {
    return this.replaceable?.version ?? 0;
  }

  private first(): Derivatives[] {
    return (this.slopes ??= this.elements.map((element) => element.first()));
  }

  private second() {
    return (this.curvatures ??= this.elements.map((element) => element.second(this.adjoints)));
  }

  /** Z, but for the rows of x itself, which are left empty. */
  private totalDerivatives(): Assembled {
    if (this.substituted) return this.substituted;
    const partial = assemble(entriesOf(this.first()), this.z.length, this.z.length);
    return (this.substituted = this.firstOutput > this.size ? substitute(partial, this.size) : partial);
  }

  private evaluate(x: Float64Array): Float64Array {
    if (replace(this.z, x, this.size) || this.evaluated !== this.version) {
      for (const element of this.elements) element.evaluate();
      this.evaluated = this.version;
      this.hasSlopes = false;
    }
    return this.z;
  }

  private differentiate(x: Float64Array): void {
    this.evaluate(x);
    if (!this.hasSlopes) for (const { update } of this.first()) update();
    this.hasSlopes = true;
  }

  /** Brings W up to date. */
  private weigh(x: Float64Array, weights: Float64Array | undefined): void {
    const { adjoints, firstOutput } = this;
    this.differentiate(x);
    adjoints.fill(0).fill(1, firstOutput);
    if (weights) adjoints.set(weights.subarray(0, adjoints.length - firstOutput), firstOutput);
    if (firstOutput > this.size) this.pullBack(adjoints);
    for (const { update } of this.second()) update();
  }

  /** Multiplies by Zᵀ, in place. */
  private pullBack(vector: Float64Array): Float64Array {
    this.transposed ??= entriesOf(this.first())
      .map(([rows, columns, values]): Entries => [columns, rows, values])
      .reverse();
    for (const entries of this.transposed) addProduct(entries, vector, vector);
    return vector;
  }
}

function entriesOf(derivatives: readonly Derivatives[]) {
  return derivatives.flatMap(({ entries }) => entries);
}

/** Copies `count` numbers, and says whether any was new. */
function replace(target: Float64Array, source: Float64Array, count: number): boolean {
  let same = 0;
  while (same < count && Object.is(target[same], source[same])) same++;
  copyRange(source, same, count - same, target, same);
  return same < count;
}

function layOut(variables: readonly string[]): Layout {
  const layout: Layout = new Map();
  for (let first = 0; first < variables.length;) {
    const name = variables[first].replace(/\[0\]$/, '');
    let length = 0;
    while (variables[first + length] === `${name}[${length}]`) length++;
    layout.set(name, length > 0 ? { first, length } : { first });
    first += length || 1;
  }
  return layout;
}

/** The position in x of a variable, in each row. */
function locate(reference: Reference, scope: Scope, layout: Layout, constants: readonly string[]): Int32Array {
  const { name, indices, guard, position } = reference;
  const fail = (reason: string): never => {
    throw new FormulaError(reason, scope.text, position);
  };
  const positions = new Int32Array(scope.rows);
  // The names of a point do not show an empty array, and an empty sum reads none of it.
  if (indices?.length === 0) return positions;
  const found = layout.get(name);
  if (!found) {
    const match = nearest(excerpt(name), [...layout.keys(), ...constants, ...scope.loops.keys()]);
    return fail(`"${excerpt(name)}" is neither a variable nor a constant.${match ? ` Did you mean "${match}"?` : ''}`);
  }
  const { first, length } = found;
  if (length === undefined) return indices ? fail(`${name} is a number, and takes no index.`) : positions.fill(first);
  if (!indices) return fail(`${name} is an array, and needs an index.`);
  for (let row = 0; row < positions.length; row++) {
    const fault = indexFault(name, indices[row], length);
    if (fault && scope.column(guard)[row]) fail(`${fault}${scope.place(row)}.`);
    positions[row] = first + (fault ? 0 : indices[row]);
  }
  return positions;
}
