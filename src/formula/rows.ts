// A formula over a table. Each pass lays the kernels' memory out afresh, so passes of any formulas may alternate.
import type { RowBinding, RowFormula, RowTarget } from '../core/symbolic.ts';
import { type BlockKernels, copyRange } from '../kernels/block-kernels.ts';
import { Folder } from '../kernels/fold.ts';
import { MULTIPLY, SUBTRACT } from '../kernels/opcodes.ts';
import { fastestKernels } from '../kernels/simd.ts';
import { gradientNodes } from './differentiate.ts';
import type { Graph, Node } from './graph.ts';
import { RowTape } from './row-tape.ts';

// A tape is chosen by the sum of these: its outputs are the derivatives, if asked for, and the model or its residual.
const MODEL = 0;
const DERIVATIVES = 1;
const RESIDUAL = 2;
const WEIGHTED = 4;

/** The names of a formula by their role. Of the constants and columns, only those that it uses. */
export interface Roles {
  parameters: readonly string[];
  constants: readonly string[];
  columns: readonly string[];
}

/** The tapes of a formula for one choice of roles. They hold no data, so every fit of that form shares them. */
export class RowPlan {
  readonly roles: Roles;
  private readonly graph: Graph;
  private readonly model: Node;
  private readonly scalars: readonly Node[];
  private readonly columns: readonly Node[];
  private readonly tapes: (RowTape | undefined)[] = [];

  constructor(graph: Graph, model: Node, roles: Roles, inputsFor: (names: readonly string[]) => Node[]) {
    this.graph = graph;
    this.model = model;
    this.roles = roles;
    this.scalars = inputsFor([...roles.parameters, ...roles.constants]);
    this.columns = inputsFor(roles.columns);
  }

  /** The formula over this table, if its names have the plan's roles there. The parameters are taken to match. */
  over({ constants, columns, rows }: RowBinding): RowFormula | undefined {
    const values: number[] = [];
    const data: Float64Array[] = [];
    for (const name of this.roles.constants) {
      const value = constants?.get(name);
      if (value === undefined) return undefined;
      values.push(value);
    }
    for (const name of this.roles.columns) {
      const column = columns.get(name);
      if (!column || constants?.has(name)) return undefined;
      data.push(column);
    }
    return new TableFormula(this, values, data, rows);
  }

  tape(kind: number): RowTape {
    return (this.tapes[kind] ??= this.compile(kind));
  }

  private compile(kind: number): RowTape {
    const { graph, model, scalars } = this;
    const response = graph.extraInput(0);
    const weight = graph.extraInput(1);
    let outputs = kind & DERIVATIVES ? gradientNodes(graph, model, scalars.slice(0, this.roles.parameters.length)) : [];
    outputs.push(kind & RESIDUAL ? graph.apply(SUBTRACT, model, response) : model);
    if (kind & WEIGHTED) outputs = outputs.map((output) => graph.apply(MULTIPLY, weight, output));
    return new RowTape(graph, scalars, [...this.columns, response, weight], outputs);
  }
}

class TableFormula implements RowFormula {
  private readonly plan: RowPlan;
  private readonly constants: readonly number[];
  private readonly columns: readonly Float64Array[];
  private readonly rows: number;
  private readonly n: number;

  constructor(plan: RowPlan, constants: readonly number[], columns: readonly Float64Array[], rows: number) {
    this.plan = plan;
    this.constants = constants;
    this.columns = columns;
    this.rows = rows;
    this.n = plan.roles.parameters.length;
  }

  values(parameters: Float64Array, out: Float64Array, count = this.rows): void {
    this.tabulate(this.plan.tape(MODEL), parameters, 1, count, out);
  }

  jacobian(parameters: Float64Array, columns: Float64Array): void {
    this.tabulate(this.plan.tape(DERIVATIVES), parameters, this.n, this.rows, columns);
  }

  cost(parameters: Float64Array, target: RowTarget): number {
    const tape = this.plan.tape(RESIDUAL + (target.weights ? WEIGHTED : 0));
    const kernels = fastestKernels();
    const memory = this.begin(tape, kernels, parameters);
    const { loss } = target;
    let sum = 0;
    // Compensated, so that the cost of millions of rows can still tell two close points apart.
    let lost = 0;
    for (let start = 0; start < this.rows; start += tape.blockRows) {
      const count = this.runBlock(tape, kernels, memory, start, this.rows, target);
      const part = loss ? loss.cost(memory.subarray(0, count), count) : kernels.sumOfSquares(0, count);
      const next = sum + part;
      lost += sum > part ? sum - next + part : part - next + sum;
      sum = next;
    }
    return Number.isFinite(sum) ? sum + lost : sum;
  }

  fold(parameters: Float64Array, target: RowTarget, triangle: Float64Array): void {
    const tape = this.plan.tape(DERIVATIVES + RESIDUAL + (target.weights ? WEIGHTED : 0));
    const kernels = fastestKernels();
    const folder = new Folder(kernels, tape.size, this.rows, tape.blockRows, this.n + 1);
    tape.begin(kernels, folder.memory, parameters, this.n, this.constants);
    for (let start = 0; start < this.rows; start = folder.after(start)) {
      folder.add(this.runBlock(tape, kernels, folder.memory, start, this.rows, target), target.loss);
    }
    folder.read(triangle);
  }

  /** Writes the first `width` outputs of a tape, one column after another. */
  private tabulate(tape: RowTape, parameters: Float64Array, width: number, rows: number, out: Float64Array): void {
    const kernels = fastestKernels();
    const memory = this.begin(tape, kernels, parameters);
    for (let start = 0; start < rows; start += tape.blockRows) {
      const count = this.runBlock(tape, kernels, memory, start, rows, undefined);
      for (let j = 0; j < width; j++) copyRange(memory, j * tape.stride, count, out, j * rows + start);
    }
  }

  private begin(tape: RowTape, kernels: BlockKernels, parameters: Float64Array): Float64Array {
    const memory = kernels.reserve(tape.size);
    tape.begin(kernels, memory, parameters, this.n, this.constants);
    return memory;
  }

  /** Runs the block that begins at row `start`, and returns how many rows it has. */
  private runBlock(
    tape: RowTape,
    kernels: BlockKernels,
    memory: Float64Array,
    start: number,
    end: number,
    target: RowTarget | undefined,
  ): number {
    const { columns } = this;
    const count = Math.min(tape.blockRows, end - start);
    for (let j = 0; j < columns.length; j++) tape.feed(memory, j, columns[j], start, count);
    if (target) tape.feed(memory, columns.length, target.response, start, count);
    if (target?.weights) tape.feed(memory, columns.length + 1, target.weights, start, count);
    tape.run(kernels, memory, count);
    return count;
  }
}
